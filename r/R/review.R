#' Review a change from one model to another
#'
#' Sets two models side by side on the real record and on simulated rivers. The headline says what the change
#' gains, what it costs, and where the evidence is thin or split. It makes no recommendation.
#'
#' A function gets fewer replicates if it is slow, and the headline then says so. The report's commands name
#' temporary files for whatever you give as a data frame, a list or a function, so give paths if its readers
#' are to repeat them.
#'
#' @inheritParams reconstruct
#' @param old,new Each a bundled model's name, the path of a model file, a list of [settings], or an
#'   [R function][r_estimator].
#' @param ... Further options of the program: `report = "review.html"`, `force`, `river`, `replicates`, `seed` or
#'   `threads`.
#' @return A [result][print.runrecon]. Its data frames include `findings`, `changes`, `runs`, `goal_changes`,
#'   `solutions`, `peels`, `leave_out`, `cross_validation`, `simulated` and `by_year`. A check that could not be made
#'   has none, and is in `skipped`. `study` is the simulated part, as the text of a study file.
#' @examplesIf nzchar(find_runrecon(required = FALSE))
#' \donttest{
#' review <- review_change("lognormal-2018", list(counts.likelihood = "student-t"), "kuskokwim-2020", replicates = 20)
#' review
#' subset(review$simulated, measure == "coverage" & scored_as == "final")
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
  new_summary(object[["headline"]], object[intersect(c("goal_changes", "cross_validation"), names(object))],
              object$notes)
}
