#' Use an R function as an estimator
#'
#' A plain function can be an estimator in [run_study()], or the `model` of [reconstruct()]. Wrap it in
#' `r_estimator()` only to change its time limit, or to name what it needs that cannot be seen in its code.
#'
#' The function gets one data frame like `bundled_data("kuskokwim-2017")`, with `NA` where nothing was
#' observed. It returns a data frame with `year` and `run`, and optionally `log_run_se` (of ln run) or `se`
#' (in fish). Every year needs a row, with `NA` for no estimate. Other columns are passed over. A column
#' `converged` that is `FALSE`, an error, a crash or the time limit fails that one fit, which is counted with
#' its reason. What it prints, and its warnings, are dropped: to debug it, call it yourself on the bundled data.
#'
#' Projects are named in lower case with dots, as in `air.c`, unless the function's code spells them as your
#' own file may, as in `data$Air_C` or `startsWith(names(data), "air_")`.
#' In a design with `ages`, the data also have the counts `age4` to `age7`.
#'
#' @section What the function can use:
#' It runs in other R processes, one for each thread, which start once and last for the whole study. Each
#' fit gets its own random seed. These go with it from your session:
#'
#' * the variables and functions that it names, in formulas too, and those that they name in turn;
#' * your own S3 methods for its classes and generics, and your S4 and reference classes;
#' * the packages that you attached with `library()`;
#' * the options `contrasts` and `na.action`, and those that it asks for with `getOption("name")`;
#' * the JAGS modules that you loaded with `rjags::load.module()`;
#' * the libraries that you loaded with `dyn.load()`. So for TMB, call `library(TMB)` and
#'   `dyn.load(dynlib("mine"))` as usual, and call `MakeADFun(..., DLL = "mine")` inside the function.
#'
#' Give in `variables` any that it reaches only through `get()` or the like. Pointers, such as connections
#' and functions from `Rcpp::sourceCpp()`, cannot go to another process: make those in `setup`.
#'
#' Each fit starts afresh. Whatever it does to variables, options, `sink()`, `RNGkind()`, the working folder or the
#' search path is undone, so do slow preparations in `setup`. Files that it writes and libraries that it loads stay.
#'
#' @section The trial:
#' Before the work starts, the function is run on one data set in another process and then in your session,
#' with the same random numbers. If the answers differ, the call stops and names what may not have gone along.
#' It only warns if the function has a `setup`, which is not run in your session, if it fails only in your
#' session, or if two runs there differ. One data set cannot show a difference on a path that it does not take.
#'
#' @section Resuming:
#' `run_study(resume = TRUE)` goes on, in this session or a later one, only if the function's code, the
#' values and the versions of the packages that it names, the loaded libraries and the `files` are what they
#' were. Comments and layout do not count.
#'
#' @param fun A function of one data frame.
#' @param variables The names of further variables to take along.
#' @param files Files that the function reads, so that a change in them is noticed.
#' @param setup A function without arguments, which each process calls once.
#' @param timeout_seconds The time limit of one fit. A process's first fit includes its start.
#' @param trial Whether to make the trial.
#' @return An object to use as an estimator or a model.
#' @examplesIf nzchar(find_runrecon(required = FALSE))
#' share_counted <- 0.07
#' one_weir <- function(data) {
#'   harvest <- rowSums(data[startsWith(names(data), "H.")], na.rm = TRUE)
#'   data.frame(year = data$Year, run = harvest + data$w.kog / share_counted)
#' }
#' run_study(list(replicates = 20), list("lognormal-2018", one_weir = one_weir), threads = 1)
#'
#' patient <- r_estimator(one_weir, timeout_seconds = 600)
#' @export
r_estimator <- function(fun, variables = character(), files = character(), setup = NULL, timeout_seconds = 60,
                        trial = TRUE) {
  stopifnot(is.function(fun), is.character(variables), is.null(setup) || is.function(setup))
  if (!all(is_file(files))) stop("There is no file ", files[!is_file(files)][1], ".", call. = FALSE)
  structure(list(fun = fun, variables = mget(variables, parent.frame(), inherits = TRUE),
                 files = full_path(files), setup = setup, timeout_seconds = timeout_seconds, trial = trial),
            class = "r_estimator")
}

# The libraries that belong neither to R nor to a package.
own_libraries <- function() {
  paths <- vapply(getLoadedDLLs(), function(dll) dll[["path"]], "")
  paths <- full_path(paths[is_file(paths)])
  homes <- paste0(full_path(c(R.home(), R.home("modules"), find.package(loadedNamespaces(), quiet = TRUE))), "/")
  paths <- Filter(function(path) !any(startsWith(path, homes)), paths)
  paths[order(basename(paths), method = "radix")]
}

# The `external` table of a model that runs inst/worker.R. A study is known by the content of the files that
# its command names, so the command names the description, and the worker finds the function beside it.
# Any change to worker.R would keep saved work from resuming, so new duties go in `as_sent`.
worker_settings <- function(estimator, folder) {
  if (is.function(estimator)) estimator <- r_estimator(estimator)
  settings <- options("contrasts", "na.action")
  needs <- survey(list(estimator$fun, estimator$setup, estimator$variables, settings), names(estimator$variables))
  settings <- c(settings, options()[intersect(needs$options, names(options()))])
  # These three are slow to attach, and are often attached only to run the study.
  is_unused <- function(package) !any(needs$names %in% getNamespaceExports(package))
  packages <- setdiff(.packages(), Filter(is_unused, intersect(c("runrecon", "ggplot2", "testthat"), .packages())))
  libraries <- own_libraries()
  needs$jags <- jags_state()
  # The libraries show which JAGS modules there are, but not which of their samplers are switched off.
  switched_off <- unlist(lapply(needs$jags$factories, function(table) table$factory[!table$status]))
  if (length(switched_off) > 0) needs$description <- list(needs$description, switched_off)
  dir.create(folder)
  description <- file.path(folder, "the R function or its variables")
  saveRDS(needs$description, description, version = 2, compress = FALSE)
  sent <- as_sent(estimator, needs, folder)
  saveRDS(list(fun = sent$fun, setup = sent$setup, globals = c(needs$globals, estimator$variables),
               options = settings, libraries = libraries),
          file.path(folder, "function.rds"), compress = FALSE)
  saveRDS(list(paths = .libPaths(), attached = packages), file.path(folder, "packages.rds"))
  if (!isFALSE(estimator$trial)) untried[[folder]] <- list(estimator = estimator, needs = needs, ask = sent$ask)
  rscript <- file.path(R.home("bin"), if (.Platform$OS.type == "windows") "Rscript.exe" else "Rscript")
  worker <- system.file("worker.R", package = "runrecon", mustWork = TRUE)
  list(command = unname(c(rscript, "--vanilla", worker, description, libraries, estimator$files)),
       persistent = TRUE, timeout_seconds = estimator$timeout_seconds)
}
