#' Print and summarise a result
#'
#' A result is a list of single values and data frames. Its `headline` is the answer, after any warnings, and its
#' `notes` hold the assumptions and cautions.
#'
#' `print()` shows the headline, the main table and the notes. For a study, a plan or a review, that table is the
#' scorecard, which sums up the comparison. `summary()` adds the other short tables.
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
  main <- if (has_scorecard(x)) "scorecard_text" else c(names(brief)[2], "failures")
  print(structure(brief[names(brief) %in% c("headline", main, "notes")], class = class(brief)))
  if (!is.null(x[["status"]])) write_wrapped(sprintf("Model: %s, fitted to %s (%s).", x$model, x$data, x$status))
  write_wrapped(paste0("Data frames: ", toString(paste0("$", names(Filter(is.data.frame, x))))))
  if (!is.null(x[["path"]])) cat("Results: ", x$path, "\n", sep = "")
  invisible(x)
}

#' @rdname print.runrecon
#' @export
as.data.frame.runrecon <- function(x, row.names = NULL, optional = FALSE, ..., table = NULL) { # nolint: object_name.
  tables <- Filter(is.data.frame, x)
  if (is.null(table)) {
    filled <- names(Filter(nrow, tables))
    table <- c(intersect(c("keep_or_drop", "scorecard", names(summary(x))), filled), names(tables))[1]
  }
  if (!isTRUE(table %in% names(tables))) stop("Choose one of ", toString(names(tables)), ".", call. = FALSE)
  tables[[table]]
}

#' @rdname print.runrecon
#' @export
summary.runrecon <- function(object, ...) {
  tables <- Filter(is.data.frame, object)
  long <- c("residuals", "covariance", "drifts", "year_effects", "curves", "predictions", "starts", "profile",
            "broods", "draws", "hindcast_years", "comparison_years", "by_age", "parameter_covariance", "truth",
            "tributaries", "trade_off", "index", "scorecard", "labels", "keep_or_drop", "projects",
            if (inherits(object, "runrecon_annual")) "brood",
            if (!inherits(object, c("runrecon_fit", "runrecon_annual"))) "runs")
  new_summary(object, tables[!names(tables) %in% long])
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
  new_summary(object, lapply(tables, shown_as_percent, shares))
}

# The numbers stay shares, and are printed in the headline's unit.
shown_as_percent <- function(table, columns) if (!is.null(table)) structure(table, percent = columns)

ranked_contrasts <- function(study, measure = study$rank_by) study$contrasts[study$contrasts$measure == measure, ]

has_scorecard <- function(x) isTRUE(nzchar(x[["scorecard_text"]]))

new_summary <- function(result, tables) {
  opening <- result[c("headline", if (has_scorecard(result)) "scorecard_text")]
  tables <- Filter(function(table) NROW(table) > 0, tables)
  structure(c(opening, tables, result["notes"]), class = "summary.runrecon")
}

#' @export
print.summary.runrecon <- function(x, ...) {
  write_wrapped(x$headline)
  if (has_scorecard(x)) writeLines(c("", trimws(x$scorecard_text, whitespace = "\n")))
  for (name in names(Filter(is.data.frame, x))) {
    cat("\n", name, ":\n", sep = "")
    is_share <- names(x[[name]]) %in% attr(x[[name]], "percent")
    print(list2DF(Map(format_column, x[[name]], is_share)), row.names = FALSE)
  }
  cat("\n")
  write_wrapped(sprintf("Note: %s", setdiff(x$notes, sub("^Warning: ", "", x$headline))))
  invisible(x)
}

# Three significant digits, but every whole fish.
format_column <- function(values, is_share = FALSE) {
  if (!is.double(values)) return(values)
  if (is_share) return(ifelse(is.na(values), "NA", sprintf("%.3g%%", 100 * values)))
  ifelse(!is.na(values) & abs(values) >= 100, sprintf("%.0f", values), sprintf("%.3g", values))
}

write_wrapped <- function(sentences) writeLines(strwrap(sentences, getOption("width")))
