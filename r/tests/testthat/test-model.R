test_that("a fit has the methods of a model, which agree with its tables", {
  in_empty_folder()
  fit <- refit()
  table <- fit$parameters
  expect_identical(coef(fit), setNames(table$estimate, table$parameter))
  expect_equal(unname(confint(fit)), cbind(table$lower95, table$upper95))
  expect_equal(confint(fit, c("log_k[w.kog]", "log_cv[weir]"), 0.8),
               confint.default(fit, c("log_k[w.kog]", "log_cv[weir]"), 0.8))
  expect_equal(unname(sqrt(diag(vcov(fit, "runs")))), fit$runs$log_run_se)
  expect_equal(AIC(fit), fit$aic)
  expect_equal(nobs(fit), 9 + 328 + 131 + 35)
  expect_equal(BIC(fit), -2 * fit$log_likelihood + log(503) * 70)
  expect_equal(fitted(fit) * exp(residuals(fit)), fitted(fit) + residuals(fit, "response"))
  data <- bundled_data("kuskokwim-2020")
  expect_equal((fitted(fit) * exp(residuals(fit)))[["w.kog[2020]"]], data$w.kog[45])
  expect_identical(as.data.frame(fit), fit$runs)
  expect_identical(as.data.frame(fit, table = "objective"), fit$objective)
  expect_error(confint(fit, "log_k"), "no parameter log_k")
})

test_that("a covariance is how far one parameter moves when another is held a little aside", {
  in_empty_folder()
  fit <- refit()
  held <- function(step) refit(model = list(fixed = as.list(coef(fit)["log_k[w.kog]"] + step)))
  above <- held(0.01)
  expect_equal((coef(above) - coef(held(-0.01))) / 0.02,
               vcov(fit)[, "log_k[w.kog]"] / vcov(fit)["log_k[w.kog]", "log_k[w.kog]"], tolerance = 1e-3)
  expect_identical(names(which(is.na(diag(vcov(above))))), "log_k[w.kog]")
})

test_that("a method that has nothing to give says why", {
  in_empty_folder()
  external <- refit(model = function(data) data.frame(year = data$Year, run = 4e5))
  for (method in c(coef, vcov, confint, logLik, AIC, nobs, fitted, residuals)) {
    expect_error(method(external), "reports only its runs")
  }
  expect_error(AIC(refit(model = list(weights = list("w.kog" = 2)))), "weights")
  smooth <- refit(model = "state-space")
  expect_error(vcov(smooth), "scalers apart")
  expect_equal(unname(sqrt(diag(vcov(smooth, "runs")))), smooth$runs$log_run_se)
})

test_that("AIC warns of likelihoods that cannot be compared", {
  in_empty_folder()
  fit <- refit()
  robust <- refit(model = list(counts.likelihood = "student-t"))
  expect_equal(expect_silent(AIC(fit, robust)), data.frame(df = 70, AIC = c(fit$aic, robust$aic)), ignore_attr = TRUE)
  expect_warning(AIC(fit, refit(model = "state-space")), "cannot be compared")
  expect_warning(BIC(refit(drop = "w.kog:2019"), refit(drop = "w.kog:2020")), "cannot be compared")
})

test_that("a fit stands for its data, model and options, until they change", {
  in_empty_folder()
  data <- bundled_data("kuskokwim-2020")
  write.csv(data, "mine.csv", row.names = FALSE)
  fit <- refit("mine.csv", "negbin-2014", drop = "a.*:2020")
  dir.create("elsewhere")
  setwd("elsewhere")
  same <- function(verb, ...) quietly(verb(..., model = "negbin-2014", drop = "a.*:2020"))
  expect_identical(quietly(forecast_run(fit))$hindcast, same(forecast_run, data)$hindcast)
  expect_identical(quietly(diagnose(fit, peels = 1))$peels, same(diagnose, data, peels = 1)$peels)
  ages <- "kuskokwim-run-by-age-2011"
  expect_identical(quietly(brood_table(ages, fit))$brood, same(brood_table, ages, data)$brood)
  expect_error(forecast_run(fit, "state-space"), "brings its own")
  write.csv(transform(data, w.kog = rev(w.kog)), "../mine.csv", row.names = FALSE)
  expect_error(forecast_run(fit), "have changed")
})
