#' Review a change from one model to another
#'
#' This compares two models on the real record and on simulated rivers. It says what the change gains and what it
#' costs, and makes no recommendation.
#'
#' The report lists the commands behind it. Give files, not data frames or lists, if its readers are to repeat them.
#'
#' @inheritParams reconstruct
#' @param old,new Two models, as for [reconstruct()].
#' @param ... Options of `runrecon review`, such as `report` or `replicates`.
#' @return A [result][print.runrecon]. `scorecard` sums up the comparison, and `steps` takes each changed setting by
#'   itself. `skipped` lists the checks that could not be made.
#' @examplesIf nzchar(find_runrecon(required = FALSE))
#' \donttest{
#' review_change("lognormal-2018", list(counts.likelihood = "student-t"), "kuskokwim-2020", replicates = 20)
#' }
#' @export
review_change <- function(old, new, data, ...) {
  folder <- scratch_folder()
  if (is.null(old) || is.null(new)) stop("Give both `old` and `new`.", call. = FALSE)
  models <- c(model_file(old, folder, "old"), model_file(new, folder, "new"))
  options <- list(data = data_file(data, folder), ...)
  reading <- reading_options(options)
  try_functions(c("fit", options$data), c(list(model = models[1], compare = models[2]), reading), folder)
  ask_program("review", c("review", as_text(models)), options, folder)
}

#' @rdname print.runrecon
#' @export
summary.runrecon_review <- function(object, ...) {
  new_summary(object, object[intersect(c("goal_changes", "cross_validation", "skipped"), names(object))])
}
