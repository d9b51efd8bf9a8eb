# Runs code as if it were typed at the prompt.
at_prompt <- function(code, env = parent.frame()) {
  before <- ls(globalenv())
  eval(parse(text = code, keep.source = TRUE), globalenv())
  added <- setdiff(ls(globalenv()), before)
  withr::defer(rm(list = added, envir = globalenv()), env)
}

test_that("a function gets the data, and the variables, functions and packages that it names", {
  in_empty_folder()
  withr::local_package("splines")
  at_prompt("shares <- list(kog = 0.07)
             helpers <- list(expand = function(count) count / shares$kog * max(bs(1:5)))
             hidden <- 1e5 / 3
             mine <- function(data) {
               cat('year,run\nend\n')
               data.frame(year = data$Year, run = get('hidden') + helpers$expand(data$w.kog), log_run_se = 0.1)
             }")
  data <- bundled_data("kuskokwim-2017")
  fit <- quietly(reconstruct(data, r_estimator(mine, variables = "hidden")))
  expect_identical(fit$runs$run, 1e5 / 3 + data$w.kog / 0.07)
  expect_draws(autoplot(fit), "Point", x = data$Year, y = 1e5 / 3 + data$w.kog / 0.07)
  expect_error(quietly(reconstruct(data, mine)), "object 'hidden' not found")
})

test_that("an error or a crash fails one fit, and the results do not depend on the threads", {
  in_empty_folder()
  moody <- function(data) {
    if (runif(1) < 0.3) stop("no\nluck")
    data.frame(year = data$Year, run = 2e5 * exp(rnorm(nrow(data), 0, 0.1)))
  }
  run <- function(threads) quietly(run_study(list(replicates = 20), list(moody = moody), threads = threads))
  study <- run(1)
  expect_setequal(study$fits$status, c(0, 6))
  expect_match(printed(study), "no luck")
  expect_identical(run(2)$runs, study$runs)
  study <- quietly(run_study(list(replicates = 2), list("lognormal-2018", gone = function(data) quit(status = 3))))
  expect_equal(study$overall$failed, c(0, 2))
})

test_that("an unchanged function resumes, and a changed one is refused", {
  in_empty_folder()
  at_prompt("level <- 2e5; flat <- function(data) data.frame(year = data$Year, run = level)")
  writeLines("1", "extra.txt")
  run <- function(replicates) {
    estimators <- list(flat = r_estimator(flat, files = "extra.txt"))
    quietly(run_study("panel", estimators, replicates, out = "a.h5", resume = TRUE, threads = 1))
  }
  run(1)
  at_prompt("flat <- compiler::cmpfun(function(data)  # the same\n data.frame(year = data$Year, run = level))")
  expect_equal(run(2)$replicates, 2)
  at_prompt("level <- 3e5")
  expect_error(run(3), "the R function or its variables is not what it was")
  at_prompt("level <- 2e5")
  writeLines("2", "extra.txt")
  expect_error(run(3), "extra.txt is not what it was")
  writeLines("1", "extra.txt")
  at_prompt("flat <- function(data) data.frame(year = data$Year, run = level + 1)")
  expect_error(run(3), "the R function or its variables is not what it was")
})

test_that("a closure is known by the values that it uses, and by no others", {
  make <- function(used, unused) function(n) if (n > 0) Recall(n - 1) else used
  expect_identical(survey(make(1, 2))$description, survey(make(1, 3))$description)
  expect_false(identical(survey(make(1, 2))$description, survey(make(1 + 1e-15, 2))$description))
})

test_that("a loaded library goes with the function", {
  in_empty_folder()
  name <- paste0("splines", .Platform$dynlib.ext)
  file.copy(dir(system.file("libs", package = "splines"), name, recursive = TRUE, full.names = TRUE)[1], name)
  dyn.load(full_path(name))
  withr::defer(dyn.unload(full_path(name)))
  mine <- function(data) data.frame(year = data$Year, run = 2e5 + ("splines" %in% names(getLoadedDLLs())))
  expect_equal(quietly(reconstruct("kuskokwim-2017", mine))$runs$run[1], 200001)
})
