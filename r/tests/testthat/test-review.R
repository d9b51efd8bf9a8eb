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
  expect_match(printed(review), "The main cost: On the plausible rivers", fixed = TRUE)
  expect_true(file.exists("review.html"))
})
