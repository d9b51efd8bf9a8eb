test_that("a data frame gives the published run, and the same as the bundled name", {
  in_empty_folder()
  data <- bundled_data("kuskokwim-2017")
  expect_message(fit <- reconstruct(data), "Note: H.Sports is blank")
  expect_equal(fit$runs$run[fit$runs$year == 2017], 133267, tolerance = 1e-4)
  expect_identical(fit$runs, quietly(reconstruct("kuskokwim-2017"))$runs)
  data$w.kog <- factor(data$w.kog)
  expect_identical(quietly(reconstruct(data))$runs, fit$runs)
  expect_match(printed(fit), "lognormal-2018.*2017 13326.*H.Sports")
  expect_named(summary(fit), c("headline", "runs", "parameters", "objective", "notes"))
  expect_drawn(fit)
})

test_that("a list is a model, whose paths start from the working folder", {
  in_empty_folder()
  writeLines("counts.likelihood = 'student-t'", "my model.toml")
  from_file <- quietly(reconstruct("kuskokwim-2020", "my model.toml"))
  from_list <- quietly(reconstruct("kuskokwim-2020", list(preset = "my model.toml"), compare = list("lognormal-2018")))
  expect_identical(from_list$runs, from_file$runs)
  expect_equal(from_list$comparison$aic[1], from_file$aic)
  expect_gt(from_file$aic, from_list$comparison$aic[2])
})

test_that("the program's errors are R's, in R's words", {
  in_empty_folder()
  data <- bundled_data("kuskokwim-2020")
  expect_error(reconstruct(data, list(counts.likelihood = "cauchy")), "^counts.likelihood = \"cauchy\": .*student-t")
  expect_error(quietly(reconstruct(data, drop = "In.river")), "The fit failed")
  quietly(reconstruct(data, report = "fit.html"))
  expect_error(quietly(reconstruct(data, report = "fit.html")), "`force = TRUE`")
  data$w.kog[3] <- -1
  expect_error(reconstruct(data), "^data.csv.*w.kog")
  expect_error(reconstruct(1:3), "must be a data frame")
})

test_that("each check has its tables, a headline and a figure", {
  in_empty_folder()
  check <- function(...) quietly(diagnose("kuskokwim-2020", ...))
  retro <- check("retro", peels = 3)
  expect_equal(retro$mohns_rho, mean(retro$peels$relative_difference))
  expect_equal(retro$peels$last_year, 2019:2017)
  expect_match(printed(retro), "Mohn")
  for (result in list(retro, check("starts", count = 3), check("profile", parameter = c(2019, 2020)),
                      check("leave-out", last_year = TRUE), check("cross-validate", folds = 2))) {
    expect_match(printed(result), substr(result$headline[1], 1, 30), fixed = TRUE)
    expect_drawn(result)
  }
})

test_that("a forecast takes a series of runs", {
  in_empty_folder()
  forecast <- forecast_run(data.frame(year = 2001:2020, run = 1e5 + 1000 * (1:20)^2), exceed = c(1e5, 6e5))
  expect_equal(forecast$forecasts$forecast[forecast$forecasts$method == "prior-year"], 5e5)
  expect_equal(forecast$exceedance$run, c(1e5, 6e5))
  expect_drawn(forecast)
})

test_that("a goal is the Ricker curve that lm fits to the brood table", {
  in_empty_folder()
  ages <- bundled_data("kuskokwim-run-by-age-2011")
  broods <- quietly(brood_table(ages))
  goal <- quietly(escapement_goal(ages, broods = 1980:2000, draws = 100))
  line <- coef(lm(log(return / escapement) ~ escapement, subset(broods$brood, brood_year %in% 1980:2000)))
  expect_equal(c(goal$log_alpha, -goal$beta), unname(line))
  expect_drawn(broods)
  expect_drawn(goal)
})
