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

test_that("methods, options, formulas, reassigned variables and classes go with the function", {
  in_empty_folder()
  withr::local_options(expansion = 3)
  at_prompt("mean.tally <- function(x, ...) 2
             start <- 4; slope <- 7
             setClass('Box', representation(size = 'numeric'), where = globalenv())
             setGeneric('volume', function(x) standardGeneric('volume'), where = globalenv())
             depth <- 11
             setMethod('volume', 'Box', function(x) x@size * depth, where = globalenv())
             Counter <- setRefClass('Counter', fields = list(n = 'numeric'), where = globalenv(),
                                    methods = list(add = function() n <<- n + 1))
             mine <- function(data) {
               start <- start + 1
               counter <- Counter$new(n = 12)
               counter$add()
               line <- lm(I(slope * Year) ~ Year - 1, data)
               data.frame(year = data$Year, run = 10 * mean(structure(1, class = 'tally')) * getOption('expansion', 1) *
                 start * coef(line)[[1]] * volume(new('Box', size = 1)) * counter$n)
             }")
  withr::defer(rm(list = s4_names(), envir = globalenv()))
  before <- survey(mine)$description
  expect_equal(refit("kuskokwim-2017", mine)$runs$run, rep(10 * 2 * 3 * 5 * 7 * 11 * 13, 42))
  expect_identical(survey(mine)$description, before)
  at_prompt("depth <- 12")
  expect_false(identical(survey(mine)$description, before))
})

test_that("a local variable is not taken for the global one of its name", {
  at_prompt("fit <- 1; i <- 2; sometimes <- 3")
  mine <- function(data) {
    fit <- 0
    for (i in 1:2) fit <- fit + i + data$i
    if (fit > 1) sometimes <- 1
    sometimes
  }
  expect_named(survey(mine)$globals, "sometimes")
})

test_that("a function that gives another answer in the worker is stopped before the study", {
  in_empty_folder()
  at_prompt("level <- 3e5
             mine <- function(data) data.frame(year = data$Year, run = get0('level', ifnotfound = 2e5) + runif(1))")
  expect_error(run_study(list(replicates = 2), list(mine = mine), out = "a.h5"),
               "run of 300000.* for 1976 in this session, and a run of 200000.*did not go with it: level")
  expect_false(file.exists("a.h5"))
  expect_error(review_change("lognormal-2018", mine, "kuskokwim-2017"), "did not go with it: level")
  expect_equal(round(refit("kuskokwim-2017", r_estimator(mine, trial = FALSE))$runs$run[1], -1), 2e5)
  expect_equal(round(refit("kuskokwim-2017", r_estimator(mine, "level"))$runs$run[1], -1), 3e5)
})

test_that("a function may return more columns, say that it did not converge, and use its own spelling", {
  in_empty_folder()
  data <- bundled_data("kuskokwim-2017")
  data$w_Bear_creek <- 1000 + data$Year
  mine <- function(data) data.frame(year = data$Year, run = 100 * data$w_Bear_creek, remark = "a, b", converged = TRUE)
  expect_equal(refit(data, mine)$runs$run, 100 * data$w_Bear_creek)
  expect_error(refit(data, function(data) list(year = data$Year, run = data$Year, converged = FALSE, model = lm)),
               "not_converged")
  expect_error(refit(data, function(data) data.frame(year = data$Year, run = 2e5, sd = 1e4)), "name the standard error")
  text <- paste("d\u00e9j\u00e0 vu:", strrep("\u9bad ", 60), "fin")
  if (l10n_info()[["UTF-8"]]) expect_error(refit(data, function(data) stop(text)), "d\u00e9j\u00e0 vu: \u9bad .* fin")
})

test_that("calls leave the random stream alone", {
  in_empty_folder()
  withr::local_seed(1)
  before <- .Random.seed
  quietly(run_study(list(replicates = 2), function(data) data.frame(year = data$Year, run = 2e5 + runif(1))))
  expect_identical(.Random.seed, before)
})

test_that("a function gets a design's age samples", {
  in_empty_folder()
  aged <- function(data) {
    stopifnot(identical(data$age4 + data$age5 + data$age6 + data$age7, ifelse(data$Year < 1990, NA, 200)))
    data.frame(year = data$Year, run = 4e5)
  }
  settings <- list(replicates = 1, designs = list(aged = list(ages = list(sample = 200, years = "1990-"))))
  expect_equal(quietly(run_study(settings, list(aged = aged), threads = 1))$overall$used, 1)
})
