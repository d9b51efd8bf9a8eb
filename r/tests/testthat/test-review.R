test_that("a function is reviewed, and what it cannot do is skipped", {
  in_empty_folder()
  twice_the_harvest <- function(data) {
    data.frame(year = data$Year, run = 2 * rowSums(data[startsWith(names(data), "H.")], na.rm = TRUE))
  }
  data <- bundled_data("kuskokwim-2017")
  review <- quietly(review_change("lognormal-2018", twice_the_harvest, data, replicates = 10, threads = 1,
                                  report = "review.html"))
  expect_equal(review$runs$run[review$runs$model == "new"], twice_the_harvest(data)$run)
  expect_true(all(c("AIC", "Coverage", "Starting values for the new model") %in% review$skipped$check))
  expect_prints(review, paste(c(review$headline, review$scorecard_text), collapse = " "))
  expect_no_match(printed(review), "--table|`table`")
  expect_identical(as.data.frame(review), review$scorecard)
  both <- rbind(refit(data)$runs[c("year", "run")], twice_the_harvest(data))
  expect_draws(autoplot(review), "Line", x = both$year, y = both$run)
  rows <- subset(review$simulated, measure == "mean_error")
  expect_draws(autoplot(review, "simulated"), "Point", x = rows$new - rows$old)
  expect_match(levels(autoplot(review, "simulated")$data$cell), "^plausible rivers", all = FALSE)
  expect_draws(autoplot(review, "steps"), "Point", x = review$steps$new - review$steps$old)
  expect_true(file.exists("review.html"))
})
