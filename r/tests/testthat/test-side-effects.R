flat_runs <- function(data, level) data.frame(year = data$Year, run = level)

runs_of <- function(fun, replicates = 4, threads = 1) {
  suppressMessages(run_study(list(replicates = replicates), list(mine = fun), threads = threads))$runs$run
}

test_that("an error between sink(file) and sink() fails that fit alone, and leaves the console", {
  in_empty_folder()
  sinks <- sink.number()
  # R's stack of sinks has room for 20.
  fragile <- function(data) {
    sink(tempfile())
    if (runif(1) < 0.7) stop("no fit")
    sink()
    flat_runs(data, 2e5)
  }
  plain <- function(data) if (runif(1) < 0.7) stop("no fit") else flat_runs(data, 2e5)
  runs <- runs_of(fragile, 50)
  expect_gt(sum(is.na(runs)), 25 * 42)
  expect_identical(runs, runs_of(plain, 50))
  expect_error(refit(model = function(data) stop(sink(tempfile()), "no fit")), "no fit")
  expect_equal(sink.number(), sinks)
})

test_that("a function may choose its generator, which changes neither other fits nor the user's", {
  in_empty_folder()
  withr::local_preserve_seed()
  rm(list = intersect(".Random.seed", names(globalenv())), envir = globalenv())
  kinds <- RNGkind()
  mine <- function(data) {
    RNGkind("L'Ecuyer-CMRG", "Box-Muller")
    flat_runs(data, 2e5 * exp(rnorm(1, 0, 0.1)))
  }
  expect_identical(runs_of(mine, 6), runs_of(mine, 6, threads = 2))
  expect_identical(RNGkind(), kinds)
})

test_that("whatever else a fit changes is undone, in the worker and in the session", {
  in_empty_folder()
  at_prompt("total <- 0; memory <- new.env()")
  calls <- 0
  untidy <- function(data) {
    traces <- c(calls, total, length(memory), exists("left_over"), getOption("trace", 0), getOption("digits") == 3,
                nzchar(Sys.getenv("TRACE")), c("data", "package:splines") %in% search(), getwd() != folder)
    calls <<- calls + 1
    total <<- total + 1
    memory$seen <- TRUE
    assign("left_over", 1, globalenv())
    options(trace = 1, digits = 3)
    Sys.setenv(TRACE = "1")
    attach(data)
    library(splines)
    plot(1)
    setwd("..")
    flat_runs(data, 2e5 + sum(traces))
  }
  folder <- getwd()
  state <- function() list(ls(globalenv()), total, ls(memory), calls, search(), getwd(), dev.list(), Sys.getenv())
  before <- state()
  expect_equal(unique(runs_of(untidy)), 2e5)
  expect_identical(state(), before)
  expect_null(getOption("trace"))
  expect_equal(dir(), character())
})

test_that("a worker outlives closeAllConnections(), and a package keeps the options that it loads with", {
  in_empty_folder()
  mine <- function(data) {
    loadNamespace("rjags")
    closeAllConnections()
    flat_runs(data, 2e5 * length(getOption("jags.moddir")))
  }
  expect_equal(unique(runs_of(r_estimator(mine, trial = FALSE))), 2e5)
})

test_that("JAGS modules and their switches go with the function", {
  in_empty_folder()
  rjags::load.module("glm", quiet = TRUE)
  withr::defer(rjags::unload.module("glm", quiet = TRUE))
  rjags::set.factory("glm::Holmes-Held", "sampler", FALSE)
  mine <- function(data) {
    samplers <- rjags::list.factories("sampler")
    rjags::load.module("dic")
    flat_runs(data, 2e5 + sum(which(samplers$status & startsWith(samplers$factory, "glm::"))))
  }
  modules <- rjags::list.modules()
  runs <- runs_of(mine)
  expect_identical(rjags::list.modules(), modules)
  expect_gt(runs[1], 2e5)
  expect_equal(unique(runs), without_side_effects(mine(list(Year = 1))$run, list()))
})
