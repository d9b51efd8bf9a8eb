test_that("a data frame gives the published run, and the same as the bundled name", {
  in_empty_folder()
  data <- bundled_data("kuskokwim-2017")
  expect_message(fit <- reconstruct(data), "Note: H.Sports is blank")
  expect_equal(fit$runs$run[fit$runs$year == 2017], 133267, tolerance = 1e-4)
  expect_identical(fit$runs, quietly(reconstruct("kuskokwim-2017"))$runs)
  data$w.kog <- factor(data$w.kog)
  expect_identical(quietly(reconstruct(data))$runs, fit$runs)
  expect_match(printed(fit), "2017 13326.*H.Sports.*lognormal-2018")
  expect_named(summary(fit), c("headline", "runs", "parameters", "objective", "notes"))
  expect_identical(summary(fit)$runs, fit$runs)
  expect_draws(autoplot(fit), "Line", x = 1976:2017, y = fit$runs$run)
  reach <- exp(qnorm(0.975) * fit$runs$log_run_se)
  expect_draws(autoplot(fit), "Linerange", x = 1976:2017, ymin = fit$runs$run / reach, ymax = fit$runs$run * reach)
})

test_that("a fit prints the chance that the goal was met, and the Takotna caution", {
  in_empty_folder()
  fit <- quietly(reconstruct(bundled_data("kuskokwim-2020")))
  expect_match(printed(fit), sprintf("%.0f%%.*Takotna", 100 * fit$chance_goal_met))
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

test_that("a peel is the fit of the years that are left", {
  in_empty_folder()
  retro <- diagnosed("retro", peels = 3)
  data <- bundled_data("kuskokwim-2020")
  fits <- lapply(2020:2017, function(last) refit(data[data$Year <= last, ])$runs)
  last_runs <- vapply(fits[-1], function(runs) runs$run[nrow(runs)], numeric(1))
  expect_equal(retro$peels$last_year, 2019:2017)
  expect_equal(retro$mohns_rho, mean(last_runs / fits[[1]]$run[44:42] - 1))
  expect_match(printed(retro), "Mohn")
  runs <- do.call(rbind, fits)
  expect_draws(autoplot(retro), "Line", x = runs$year, y = runs$run, group = rep(1:4, 45:42))
})

test_that("every start reaches the fit", {
  in_empty_folder()
  starts <- diagnosed("starts", count = 3)
  expect_equal(starts$starts$start_run, c(1e5, 2.5e5, 4e5))
  expect_equal(starts$starts$nll, rep(refit()$nll, 3))
  expect_draws(autoplot(starts), "Line", x = 1976:2020, y = refit()$runs$run)
})

test_that("a fit that is held at a profile's limit is worse by half of chi-squared", {
  in_empty_folder()
  profile <- diagnosed("profile", parameter = c(2019, 2020))
  expect_equal(profile$intervals$estimate, refit()$runs$run[44:45])
  held <- function(run) refit(model = list(fixed = list("log_run[2020]" = log(run))))$nll - refit()$nll
  rise <- qchisq(0.95, 1) / 2
  expect_equal(c(held(profile$intervals$lower[2]), held(profile$intervals$upper[2])), c(rise, rise), tolerance = 1e-3)
  curves <- profile$curves
  expect_equal(curves$delta_nll[nrow(curves)], held(curves$value[nrow(curves)]))
  expect_draws(autoplot(profile), "Line", x = curves$value, y = curves$delta_nll, PANEL = factor(curves$parameter))
  expect_equal(unique(drawn(autoplot(profile), "Hline", "yintercept")$yintercept), rise)
})

test_that("a case that is left out is the fit without those counts", {
  in_empty_folder()
  left_out <- diagnosed("leave-out", last_year = TRUE)
  cases <- left_out$cases
  expect_equal(cases$last_run[grep("^w.kog|Kogrukluk", cases$case)], refit(drop = "w.kog:2020")$runs$run[45])
  expect_draws(autoplot(left_out), "Point", x = cases$last_run, y = rev(seq_len(nrow(cases))))
  expect_draws(autoplot(left_out), "Linerange", xmin = cases$lower95, xmax = cases$upper95)
  expect_draws(autoplot(left_out), "Vline", xintercept = refit()$runs$run[45])
})

test_that("a run estimate is predicted by the fit without it", {
  in_empty_folder()
  checked <- diagnosed("cross-validate", folds = 2)
  rows <- checked$predictions
  data <- bundled_data("kuskokwim-2020")
  expect_equal(rows$observed[rows$series == "In.river"], data$In.river[!is.na(data$In.river)])
  expect_equal(rows$predicted[rows$series == "In.river" & rows$year == 2005],
               refit(drop = "In.river:2005")$runs$run[data$Year == 2005])
  expect_draws(autoplot(checked), "Point", x = log10(rows$observed), y = log10(rows$predicted))
})

test_that("a forecast takes a series of runs", {
  in_empty_folder()
  forecast <- forecast_run(data.frame(year = 2001:2020, run = 1e5 + 1000 * (1:20)^2), exceed = c(1e5, 6e5))
  expect_equal(forecast$forecasts$forecast[forecast$forecasts$method == "prior-year"], 5e5)
  expect_equal(forecast$exceedance$run, c(1e5, 6e5))
  runs <- 1e5 + 1000 * (1:20)^2
  mape <- mean(abs(runs[13:19] / runs[14:20] - 1))
  sigma <- sd(diff(log(runs)))
  p_star <- qlnorm(c(0.025, 0.975), log(5e5) - sigma^2 / 2, sigma)
  expect_draws(autoplot(forecast), "Point", x = c(5e5, 5e5))
  expect_draws(autoplot(forecast), "Linerange", y = 2:1,
               xmin = c(5e5 * (1 - mape), p_star[1]), xmax = c(5e5 * (1 + mape), p_star[2]))
})

test_that("a goal is the Ricker curve that lm fits to the brood table", {
  in_empty_folder()
  ages <- bundled_data("kuskokwim-run-by-age-2011")
  broods <- quietly(brood_table(ages))
  goal <- quietly(escapement_goal(ages, broods = 1980:2000, draws = 100))
  used <- subset(broods$brood, brood_year %in% 1980:2000)
  ricker <- lm(log(return / escapement) ~ escapement, used)
  line <- coef(ricker)
  expect_equal(c(goal$log_alpha, -goal$beta), unname(line))
  expect_draws(autoplot(broods), "Point", x = broods$brood$escapement, y = broods$brood$return)
  expect_draws(autoplot(goal), "Point", x = used$escapement, y = used$return)
  log_alpha <- line[[1]] + sigma(ricker)^2 / 2
  mean_return <- function(spawners) spawners * exp(log_alpha + line[[2]] * spawners)
  expect_draws(autoplot(goal), "Line", x = goal$profile$escapement, y = mean_return(goal$profile$escapement))
  best <- optimize(function(spawners) mean_return(spawners) - spawners, c(0, 2e5), maximum = TRUE)
  expect_equal(drawn(autoplot(goal), "Vline", "xintercept")$xintercept, best$maximum, tolerance = 1e-6)
})

test_that("a fit with an unmonitored tributary says that its run is the main stem's", {
  eek <- list(name = "Eek River", project = "w.kwe", ratio = 0.534)
  fit <- reconstruct("kuskokwim-2020", list(preset = "lognormal-2018", unmonitored = eek))
  expect_equal(fit$unmonitored, "Eek River")
  expect_true(all(fit$runs$total_run > fit$runs$run))
  expect_output(print(fit), "Eek River")
  expect_match(autoplot(fit)$labels$y, "Main-stem run")
})

test_that("a data frame of stocks gives a mixed-stock goal", {
  in_empty_folder()
  stocks <- subset(bundled_data("kuskokwim-stocks-2017"), stock %in% c("George", "Kogrukluk", "all") & year > 1990)
  stocks$harvest <- stocks$harvest / 5
  goal <- quietly(escapement_goal(stocks, method = "mixed-stock"))
  expect_setequal(goal$stocks$stock, c("George", "Kogrukluk"))
  expect_equal(median(as.array(goal)[, , "s_msy[George]"]), goal$stocks$s_msy[goal$stocks$stock == "George"])
  expect_match(printed(goal), "greatest yield")
  rates <- goal$trade_off
  shares <- c(rates$yield / max(rates$yield), rates$overfished, rates$extinct)
  expect_setequal(drawn(autoplot(goal), "Line", "y")$y, shares)
})

test_that("a life-cycle goal has its draws, and prints without them", {
  in_empty_folder()
  goal <- quietly(escapement_goal("kuskokwim-brood-2020", method = "life-cycle", escapement_cv = 0.1))
  expect_equal(c(goal$phi, goal$s_msy), c(median(goal$draws$phi), median(goal$draws$s_msy)))
  expect_no_match(paste(goal$headline, collapse = " "), "escapement CV")
  expect_false("draws" %in% names(summary(goal)))
  for (source in list(goal, goal$draws)) {
    draws <- posterior::as_draws_df(source)
    expect_equal(list(draws$.chain, draws$s_msy), list(goal$draws$chain, goal$draws$s_msy))
  }
  expect_equal(posterior::rhat(as.array(goal)[, , "s_msy"]), goal$chains$r_hat[goal$chains$quantity == "s_msy"],
               tolerance = 0.005)
  expect_draws(autoplot(goal), "Point", x = goal$broods$escapement, y = goal$broods$return)
})
