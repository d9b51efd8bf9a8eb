#' Use an R function as an estimator
#'
#' A plain function can be an estimator in [run_study()], or the `model` of [reconstruct()]. Wrap it in
#' `r_estimator()` only to change its time limit, or to name what it needs that cannot be seen in its code.
#'
#' The function gets one data frame like `bundled_data("kuskokwim-2017")`, with `NA` where nothing was
#' observed. It returns a data frame with `year` and `run`, and optionally `log_run_se` (of ln run) or `se`
#' (in fish). Every year needs a row, with `NA` for no estimate. An error, a crash or the time limit fails
#' that one fit, which is counted with its reason. What it prints, and its warnings, are dropped: to debug
#' it, call it yourself on the bundled data.
#'
#' @section What the function can use:
#' It runs in other R processes, one for each thread, which start once and last for the whole study. Each
#' fit gets its own random seed. These go with it from your session:
#'
#' * the variables and functions that it names, and those that they name in turn;
#' * the packages that you attached with `library()`, and the options `contrasts` and `na.action`;
#' * the libraries that you loaded with `dyn.load()`. So for TMB, call `library(TMB)` and
#'   `dyn.load(dynlib("mine"))` as usual, and call `MakeADFun(..., DLL = "mine")` inside the function.
#'
#' Give in `variables` any that it reaches only through a formula or `get()`, any that it both reads and
#' assigns, and your own S3 methods. Pointers, such as connections and functions from `Rcpp::sourceCpp()`,
#' cannot go to another process: make those in `setup`. Do not carry values from one fit to the next, or the
#' results will depend on which process took which fit.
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
r_estimator <- function(fun, variables = character(), files = character(), setup = NULL, timeout_seconds = 60) {
  stopifnot(is.function(fun), is.character(variables), is.null(setup) || is.function(setup))
  if (!all(is_file(files))) stop("There is no file ", files[!is_file(files)][1], ".", call. = FALSE)
  structure(list(fun = fun, variables = mget(variables, parent.frame(), inherits = TRUE),
                 files = full_path(files), setup = setup, timeout_seconds = timeout_seconds),
            class = "r_estimator")
}

# The environment in which code that runs in `from` finds a name, or NULL.
home_of <- function(name, from, mode) {
  while (!identical(from, emptyenv())) {
    if (exists(name, from, mode = mode, inherits = FALSE)) return(from)
    from <- parent.env(from)
  }
}

is_package <- function(env) {
  isNamespace(env) || identical(env, baseenv()) || grepl("^(package|imports):", environmentName(env))
}

# The global variables and the names that `value` needs, and a description that is equal for equal code and
# values. R's own serialisation is not: it changes once a function is compiled, and holds the time of parsing.
survey <- function(value) {
  found <- list2env(list(globals = list(), names = character(), seen = list()))
  description <- describe(value, found)
  list(description = description, globals = found$globals, names = found$names)
}

describe <- function(x, found) {
  if (is.primitive(x)) return(deparse(x))
  if (is.function(x) || is.environment(x)) {
    before <- Position(function(other) identical(other, x), found$seen)
    if (!is.na(before)) return(before)
    found$seen <- c(found$seen, x)
    return(if (is.function(x)) describe_function(x, found) else describe_environment(x, found))
  }
  if (is.language(x)) return(deparse(x))
  if (is.list(x)) list(lapply(unclass(x), describe, found), lapply(attributes(x), describe, found)) else x
}

describe_environment <- function(env, found) {
  if (identical(env, globalenv())) return("global")
  if (is_package(env)) return(version_of(sub(".*:", "", environmentName(env))))
  describe(mget(sort(names(env), method = "radix"), env), found)
}

describe_function <- function(fun, found) {
  code <- deparse(utils::removeSource(fun), control = c("keepInteger", "keepNA", "hexNumeric", "showAttributes"))
  if (is_package(environment(fun))) return(code)
  words <- all.names(body(fun))
  found$names <- c(found$names, words)
  packages <- words[which(words %in% c("::", ":::")) + 1]
  used <- lapply(suppressWarnings(codetools::findGlobals(fun, merge = FALSE)), sort, method = "radix")
  list(code, lapply(packages, version_of), lapply(used$functions, describe_name, environment(fun), "function", found),
       lapply(used$variables, describe_name, environment(fun), "any", found))
}

describe_name <- function(name, from, mode, found) {
  home <- home_of(name, from, mode)
  if (is.null(home) || is_package(home)) return(describe(home, found))
  value <- get(name, home)
  # A function's own enclosures are saved with it, but those on the search path are not.
  if (any(vapply(seq_along(search()), function(i) identical(as.environment(i), home), NA))) {
    found$globals[name] <- list(value)
  }
  describe(value, found)
}

version_of <- function(package) c(package, tryCatch(format(utils::packageVersion(package)), error = function(e) ""))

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
worker_settings <- function(estimator, folder) {
  if (is.function(estimator)) estimator <- r_estimator(estimator)
  settings <- options("contrasts", "na.action")
  needs <- survey(list(estimator$fun, estimator$setup, estimator$variables, settings))
  # These three are slow to attach, and are often attached only to run the study.
  is_unused <- function(package) !any(needs$names %in% getNamespaceExports(package))
  packages <- setdiff(.packages(), Filter(is_unused, intersect(c("runrecon", "ggplot2", "testthat"), .packages())))
  libraries <- own_libraries()
  dir.create(folder)
  description <- file.path(folder, "the R function or its variables")
  saveRDS(needs$description, description, version = 2, compress = FALSE)
  saveRDS(list(fun = estimator$fun, setup = estimator$setup, globals = c(needs$globals, estimator$variables),
               options = settings, libraries = libraries),
          file.path(folder, "function.rds"), compress = FALSE)
  saveRDS(list(paths = .libPaths(), attached = packages), file.path(folder, "packages.rds"))
  rscript <- file.path(R.home("bin"), if (.Platform$OS.type == "windows") "Rscript.exe" else "Rscript")
  worker <- system.file("worker.R", package = "runrecon", mustWork = TRUE)
  list(command = unname(c(rscript, "--vanilla", worker, description, libraries, estimator$files)),
       persistent = TRUE, timeout_seconds = estimator$timeout_seconds)
}
