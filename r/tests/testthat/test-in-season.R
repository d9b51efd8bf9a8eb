test_that("a forecast is updated from data frames and a Date", {
  in_empty_folder()
  index <- bundled_data("bethel-2020")
  update <- quietly(update_forecast(bundled_data("bethel-2020-runs"), index, as.Date("2013-06-24"), 2008, 1e5,
                                    report = "update.html"))
  expect_equal(c(update$median, update$log_sd), c(80899, 0.2196), tolerance = 1e-4)
  expect_equal(update$exceedance$chance_above, plnorm(1e5, log(update$median), update$log_sd, lower.tail = FALSE))
  expect_match(printed(update), "On 24 June, the 2013 run is put at 80,899", fixed = TRUE)
  expect_true(file.exists("update.html"))
  expect_equal(drawn(autoplot(update), "Point", "x")$x, update$forecasts$forecast)
  # data.frame() puts an X before each year.
  expect_equal(quietly(update_forecast("bethel-2020-runs", data.frame(index), "24 June", 2008, year = 2013))$median,
               update$median)
})
