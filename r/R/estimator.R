#' Use an R function as an estimator
#'
#' A plain function can be an estimator in [run_study()], or the `model` of [reconstruct()]. You need
#' `r_estimator()` only to change the defaults below.
#'
#' The function gets a data frame like `bundled_data("kuskokwim-2017")`. Projects have lower-case names with dots,
#' such as `air.c`, unless your code spells them as in `data$Air_C`.
#'
#' It returns a data frame with `year` and `run` for every year, with `NA` for no estimate. It may add `log_run_se`
#' (of ln run) or `se` (in fish). An error, a crash, the time limit or `converged = FALSE` fails that one fit. Printed
#' output and warnings are dropped, so call the function yourself to debug it.
#'
#' @section What the function can use:
#' It runs in separate R processes. The following are copied to them from your session:
#'
#' * the variables and functions that it names, and your own methods and classes;
#' * your attached packages and loaded JAGS modules;
#' * the options `contrasts` and `na.action`, and those that it reads with `getOption()`;
#' * the libraries that you loaded with `dyn.load()`. For TMB, load the model as usual, and call `MakeADFun()` inside
#'   the function.
#'
#' Connections and functions from `Rcpp::sourceCpp()` cannot go to another process, so make them in `setup`.
#'
#' Each fit gets its own seed and starts afresh. Its changes to variables, options, `sink()`, `RNGkind()`, the working
#' folder and the search path are undone. Files that it writes and libraries that it loads stay.
#'
#' @section The trial:
#' The function first fits one data set, both in another process and in your session. If the answers differ, the call
#' stops and names what may not have been copied. It only warns if the function has a `setup`, fails only in your
#' session, or cannot repeat its own answer.
#'
#' @section Resuming:
#' A study resumes only if the function's code, variables, package versions, libraries and `files` are unchanged.
#'
#' @param fun A function of one data frame.
#' @param variables The names of variables that it reaches indirectly, as through `get()`.
#' @param files The files that it reads.
#' @param setup A function without arguments, which each process calls once.
#' @param timeout_seconds The time limit of one fit. The first fit includes the start of its process.
#' @param trial Whether to test the function on one data set first (see "The trial").
#' @return An estimator.
#' @examplesIf nzchar(find_runrecon(required = FALSE))
#' share_counted <- 0.07
#' one_weir <- function(data) {
#'   harvest <- rowSums(data[startsWith(names(data), "H.")], na.rm = TRUE)
#'   data.frame(year = data$Year, run = harvest + data$w.kog / share_counted)
#' }
#' run_study(list(replicates = 20), list("lognormal-2018", one_weir = one_weir), threads = 1)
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
