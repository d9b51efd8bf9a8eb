#' Print and summarise a result
#'
#' A result is a list of single values and data frames. Its `headline` is the answer, after any warnings, and its
#' `notes` hold the assumptions and cautions.
#'
#' `print()` shows the headline, the main table and the notes. `summary()` adds the other short tables.
#'
#' @param x,object A result.
#' @param row.names,optional,... Not used.
#' @param table The name of a data frame in the result. The default is the main one.
#' @examplesIf nzchar(find_runrecon(required = FALSE))
#' summary(reconstruct("kuskokwim-2020"))
#' @export
print.runrecon <- function(x, ...) {
  brief <- summary(x)
  # The whole record would push the answer off the screen.
  if (!is.null(brief[["runs"]])) {
    brief$runs <- utils::tail(brief$runs[!grepl("^previous_[^r]|^escapement_", names(brief$runs))], 8)
    names(brief)[names(brief) == "runs"] <- "The last rows of runs"
  }
  print(structure(brief[names(brief) %in% c("headline", names(brief)[2], "failures", "notes")], class = class(brief)))
  if (!is.null(x[["status"]])) write_wrapped(sprintf("Model: %s, fitted to %s (%s).", x$model, x$data, x$status))
  write_wrapped(paste0("Data frames: ", toString(paste0("$", names(Filter(is.data.frame, x))))))
  if (!is.null(x[["path"]])) cat("Results: ", x$path, "\n", sep = "")
  invisible(x)
}

#' @rdname print.runrecon
#' @export
as.data.frame.runrecon <- function(x, row.names = NULL, optional = FALSE, ..., table = NULL) { # nolint: object_name.
  tables <- Filter(is.data.frame, x)
  if (is.null(table)) table <- c(intersect(names(summary(x)), names(tables)), names(tables))[1]
  if (!isTRUE(table %in% names(tables))) stop("Choose one of ", toString(names(tables)), ".", call. = FALSE)
  tables[[table]]
}

#' @rdname print.runrecon
#' @export
summary.runrecon <- function(object, ...) {
  tables <- Filter(is.data.frame, object)
  long <- c("residuals", "covariance", "drifts", "year_effects", "curves", "predictions", "starts", "profile",
            "broods", "draws", "hindcast_years", "comparison_years", "by_age", "parameter_covariance", "truth",
            "tributaries", "trade_off", "index", if (inherits(object, "runrecon_annual")) "brood",
            if (!inherits(object, c("runrecon_fit", "runrecon_annual"))) "runs")
  new_summary(object[["headline"]], tables[!names(tables) %in% long], object$notes)
}

#' @rdname print.runrecon
#' @export
summary.runrecon_study <- function(object, ...) {
  cell <- c("scenario", "design", "estimator")
  pick <- function(table, columns) if (!is.null(table)) table[intersect(c(cell, columns), names(table))]
  measure <- c(object$rank_by, paste0(object$rank_by, "_mcse"))
  tables <- list(
    overall = pick(object$overall, c("used", "failed", "years", measure, "bias", "coverage")),
    contrasts = pick(ranked_contrasts(object), c("baseline", "measure", "difference", "lower95", "upper95", "verdict")),
    management = pick(object[["management"]], c("mean_harvest", "below_goal", "short_of_need", "fallback")),
    ranking = object[["ranking"]], forecasts = object[["forecasts"]], failures = object$failures
  )
  shares <- c(setdiff(c(object$rank_by, "bias", "coverage", "below_goal", "short_of_need", "fallback"), "mean_harvest"),
              if (object$rank_by != "mean_harvest") c(measure, "difference", "lower95", "upper95", "added", "mcse"))
  title <- sprintf("Study %s: %s replicates, seed %s, scored on %s.", object$study, as_text(object$replicates),
                   as_text(object$seed), object$score_years)
  new_summary(c(title, object$answer), lapply(tables, shown_as_percent, shares), object$notes)
}

# The numbers stay shares, and are printed in the headline's unit.
shown_as_percent <- function(table, columns) if (!is.null(table)) structure(table, percent = columns)

ranked_contrasts <- function(study, measure = study$rank_by) study$contrasts[study$contrasts$measure == measure, ]

new_summary <- function(headline, tables, notes) {
  tables <- Filter(function(table) NROW(table) > 0, tables)
  structure(c(list(headline = headline), tables, list(notes = notes)), class = "summary.runrecon")
}

#' @export
print.summary.runrecon <- function(x, ...) {
  write_wrapped(x$headline)
  for (name in names(Filter(is.data.frame, x))) {
    cat("\n", name, ":\n", sep = "")
    in_percent <- names(x[[name]]) %in% attr(x[[name]], "percent")
    print(list2DF(Map(format_column, x[[name]], in_percent)), row.names = FALSE)
  }
  cat("\n")
  write_wrapped(sprintf("Note: %s", x$notes))
  invisible(x)
}

# Three significant digits, but every whole fish.
format_column <- function(values, in_percent = FALSE) {
  if (!is.double(values)) return(values)
  if (in_percent) return(ifelse(is.na(values), "NA", sprintf("%.3g%%", 100 * values)))
  ifelse(!is.na(values) & abs(values) >= 100, sprintf("%.0f", values), sprintf("%.3g", values))
}

write_wrapped <- function(sentences) writeLines(strwrap(sentences, getOption("width")))
