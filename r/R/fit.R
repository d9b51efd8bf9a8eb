# Asks a command that takes a data set or a table of ages, and a model.
ask_about_data <- function(kind, command, data, model, options) {
  fit <- Find(is_fit, list(data, options[["rescale"]]))
  if (!is.null(fit)) {
    inputs <- inputs_of(fit, c(list(model = model), options))
    if (is_fit(data)) data <- inputs$data else options$rescale <- inputs$data
    model <- inputs$model
    options <- c(Filter(Negate(is.null), options), inputs$reading)
  }
  folder <- scratch_folder()
  for (name in intersect(c("rescale", "ages", "previous", "in_season"), names(Filter(Negate(is.null), options)))) {
    options[[name]] <- data_file(options[[name]], folder, name)
  }
  options$model <- model_file(model, folder)
  compared <- options[["compare"]]
  if (is.list(compared)) {
    options$compare <- vapply(seq_along(compared), function(i) {
      model_file(compared[[i]], folder, make.names(paste("compare", i, names(compared)[i])))
    }, "")
  }
  words <- c(command, data_file(data, folder))
  try_functions(words, options[!names(options) %in% c("report", "tables")], folder)
  ask_program(kind, words, options, folder)
}

is_fit <- function(x) inherits(x, "runrecon_fit")

# The options that say how a data set is read.
reading_options <- function(options) Filter(length, options[names(options) %in% c("river", "first_year", "drop")])

# The data, model and options of a fit, which must still give that fit.
inputs_of <- function(fit, given) {
  if (!is.null(given[["model"]]) || length(reading_options(given)) > 0) {
    stop("A fit brings its own `model`, `drop` and `river`. To change them, give the data in its place.", call. = FALSE)
  }
  inputs <- attr(fit, "inputs")
  if (is.null(inputs)) stop("This fit does not hold its data. Make it again with reconstruct().", call. = FALSE)
  again <- suppressWarnings(suppressMessages(ask_about_data("fit", "fit", inputs$data, inputs$model, inputs$reading)))
  if (!isTRUE(all.equal(again$runs$run, fit$runs$run, 1e-6))) {
    stop("This fit's data or model have changed since it was made. Make it again with reconstruct().", call. = FALSE)
  }
  inputs
}

#' Reconstruct the runs of one data set
#'
#' A fit that fails is an error, and a doubtful one gives a warning.
#'
#' @param data A data frame such as `bundled_data("kuskokwim-2020")`, a file or a bundled name.
#' @param model A bundled name, a file, a list of [settings] or an [R function][r_estimator].
#' @param drop The data to leave out, such as `c("type=weir", "a.*:2020")`.
#' @param ... Options of the command `runrecon fit`, with `_` for `-`. For example, `report = "fit.html"` writes a
#'   report, and `river = "river.toml"` describes your columns.
#' @return A [result][print.runrecon] with [a model's usual methods][model_methods]. Its data frames include `runs`,
#'   `parameters` and `residuals`. If the model adds unmonitored tributaries, `runs$run` is the main stem's run and
#'   `runs$total_run` is the whole river's.
#' @examplesIf nzchar(find_runrecon(required = FALSE))
#' data <- bundled_data("kuskokwim-2020")
#' fit <- reconstruct(data)
#' tail(fit$runs)
#' autoplot(fit)
#'
#' reconstruct(data, list(preset = "lognormal-2018", counts.likelihood = "student-t"), drop = "a.*:2020")
#' @export
reconstruct <- function(data, model = NULL, drop = NULL, ...) {
  if (is_fit(data)) stop("`data` is a fit already. Give the data that it was made from.", call. = FALSE)
  options <- list(drop = drop, ...)
  fit <- ask_about_data("fit", "fit", data, model, replace(options, "covariance", TRUE))
  covariances <- list(runs = fit[["covariance"]][1:3], parameters = fit[["parameter_covariance"]])
  if (!isTRUE(options[["covariance"]])) fit[c("covariance", "parameter_covariance")] <- NULL
  # Full paths, since the working folder may change before the fit is used again.
  pinned <- function(x) if (is_string(x) && grepl("[./\\\\]", x) && is_file(x)) full_path(x) else x
  reading <- reading_options(options)
  reading$river <- pinned(reading[["river"]])
  inputs <- list(data = pinned(data), model = pinned(model), reading = reading)
  structure(fit, covariances = covariances, inputs = inputs)
}

#' Check a model on one data set
#'
#' | `check` | What it does | Its options |
#' |---|---|---|
#' | `"retro"` | Refits without the last years | `peels` |
#' | `"starts"` | Fits from many starting runs | `count`, `from`, `to`, `tolerance` |
#' | `"profile"` | Gives profile-likelihood intervals | `parameter`, `level` |
#' | `"leave-out"` | Leaves out each project | `last_year`, `recent` |
#' | `"cross-validate"` | Predicts left-out observations | `folds` |
#'
#' @inheritParams reconstruct
#' @param data A fit, or the data for [reconstruct()].
#' @param check The check to make.
#' @param ... The check's options, or `report`.
#' @return A [result][print.runrecon].
#' @examplesIf nzchar(find_runrecon(required = FALSE))
#' retro <- diagnose("kuskokwim-2020", "retro", peels = 7)
#' retro
#' autoplot(retro)
#' @export
diagnose <- function(data, check = c("retro", "starts", "profile", "leave-out", "cross-validate"),
                     model = NULL, drop = NULL, ...) {
  check <- match.arg(check)
  ask_about_data(chartr("-", "_", check), c("diagnose", check), data, model, list(drop = drop, ...))
}

#' Forecast next year's run
#'
#' @inheritParams reconstruct
#' @param data A data set to fit, a series with `year` and `run`, run by age, or a brood table: as a data frame,
#'   a path or a bundled name.
#' @param exceed Run sizes, in fish. For each, the result gives the probability that the run will be larger.
#' @param ... Further options of the program: `year`, `window`, `hindcast_years`, `rescale`, `drop` or `river`.
#' @return A [result][print.runrecon] with the data frames `forecasts`, `quantiles`, `exceedance`, `hindcast`
#'   and `hindcast_years`.
#' @examplesIf nzchar(find_runrecon(required = FALSE))
#' forecast_run("kuskokwim-2020", exceed = 150000)
#' @export
forecast_run <- function(data, model = NULL, exceed = NULL, ...) {
  ask_about_data("forecast", "forecast", data, model, list(exceed = exceed, ...))
}

#' Make a brood table, and estimate an escapement goal
#'
#' `escapement_goal()` fits a Ricker curve to the complete broods by least squares, with bootstrap intervals.
#' With `method = "life-cycle"` it fits a Bayesian state-space model of the kind that ADF&G uses, which allows
#' for spells of poor broods and for errors in the data. `method = "mixed-stock"` fits several stocks that share a
#' fishery, from a table like `bundled_data("kuskokwim-stocks-2017")`. The call stops if the MCMC chains have not mixed.
#'
#' @inheritParams reconstruct
#' @param ages Run by age, a brood table or, for a goal, spawners and recruits: as a data frame, a path or a
#'   bundled name.
#' @param rescale A data set. The ages are scaled to the runs of the model's fit to it.
#' @param ... Further options of the program: `drop`, `river` or `years_are`; and for a goal `broods = 1990:2005`,
#'   `draws`, `seed`, `report`, `force` or `method`. The life-cycle method takes `escapement_cv`, `harvest_cv`,
#'   `age_sample` and `maturity_drift = TRUE`, and not `broods`. The mixed-stock method takes the first three,
#'   and `covariance = "full"`.
#' @return A [result][print.runrecon]. A goal has `log_alpha`, `beta`, `sigma`, `s_msy`, `s_max`, `s_eq`, and
#'   the data frames `estimates`, `profile`, `ranges` and `broods`. The life-cycle method adds `phi`, and the data
#'   frames `chains` and `draws`. A mixed-stock goal has `s_msy`, `u_msy`, `msy`, and the data frames `choices`,
#'   `stocks`, `trade_off` and `draws`. A brood table has the data frame `brood`.
#' @examplesIf nzchar(find_runrecon(required = FALSE))
#' goal <- escapement_goal("kuskokwim-run-by-age-2011")
#' goal
#' autoplot(goal)
#'
#' posterior <- escapement_goal("kuskokwim-brood-2020", method = "life-cycle", escapement_cv = 0.15)
#' quantile(posterior$draws$s_msy)
#'
#' head(brood_table("kuskokwim-run-by-age-2011", rescale = "kuskokwim-2020")$brood)
#' @export
escapement_goal <- function(ages, rescale = NULL, model = NULL, ...) {
  ask_about_data("goal", "goal", ages, model, list(rescale = rescale, ...))
}

#' @rdname escapement_goal
#' @export
brood_table <- function(ages, rescale = NULL, model = NULL, ...) {
  ask_about_data("brood", "brood", ages, model, list(rescale = rescale, ...))
}

#' Write the yearly report
#'
#' This fits the data, and makes the tables and figures of a yearly run reconstruction report. A part that cannot
#' be made is listed in `skipped`, with the reason.
#'
#' @inheritParams diagnose
#' @param ages The run by age or a brood table, for the recruits per spawner.
#' @param previous Last year's fit, or its published `year` and `run` as a data frame or a file.
#' @param report A file for the HTML report.
#' @param tables A folder for each table as CSV and each figure as SVG.
#' @param ... Other options of `runrecon annual`, such as `force = TRUE`.
#' @return A [result][print.runrecon] that holds the report's tables.
#' @examplesIf nzchar(find_runrecon(required = FALSE))
#' annual_report("kuskokwim-2020", "kuskokwim-brood-2020", report = tempfile(fileext = ".html"))
#' @export
annual_report <- function(data, ages = NULL, previous = NULL, report = NULL, tables = NULL, model = NULL, ...) {
  if (inherits(previous, c("runrecon_fit", "runrecon_annual"))) {
    # The report is of the whole river.
    prefix <- if (is.null(previous$runs[["total_run"]])) "" else "total_"
    previous <- stats::setNames(previous$runs[c("year", paste0(prefix, c("run", "escapement")))],
                                c("year", "run", "escapement"))
  }
  ask_about_data("annual", "annual", data, model,
                 list(ages = ages, previous = previous, report = report, tables = tables, ...))
}

#' See what comes with the program
#'
#' `list_bundled()` lists the bundled studies, models and data. `bundled_data()` gives a table as a data frame, and
#' `bundled_text()` gives any of them as lines of text. The manual's page `data.md` credits the data's sources.
#'
#' @param name A name from `list_bundled()`.
#' @param kind Its kind, if two kinds share the name.
#' @examplesIf nzchar(find_runrecon(required = FALSE))
#' list_bundled()[1:2]
#' tail(bundled_data("kuskokwim-2020")[1:10])
#' @export
bundled_data <- function(name) {
  known <- list_bundled()
  known <- known[known$kind %in% c("data", "ages", "daily"), ]
  if (!is_string(name) || !name %in% known$name) stop("Choose one of ", toString(known$name), ".", call. = FALSE)
  utils::read.csv(text = bundled_text(name, known$kind[known$name == name]), check.names = FALSE, comment.char = "#")
}

#' @rdname bundled_data
#' @export
bundled_text <- function(name, kind = NULL) {
  folder <- scratch_folder()
  call_program(c("show", name), list(kind = kind), folder)
}

#' @rdname bundled_data
#' @export
list_bundled <- function() {
  folder <- scratch_folder()
  utils::read.csv(text = call_program("list", list(format = "csv"), folder))
}
