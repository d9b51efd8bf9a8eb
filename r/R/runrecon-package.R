#' Reconstruct salmon runs, and test the models that do
#'
#' * With real data: [reconstruct()], [diagnose()], [forecast_run()] and [escapement_goal()].
#' * With simulated data: [run_study()], [read_results()] and [plan_monitoring()]. An estimator can be an
#'   [R function][r_estimator].
#'
#' `vignette("runrecon")` shows three studies. The work is done by a separate program: see [find_runrecon()].
#' The package has been tested on Linux only.
#'
#' @keywords internal
"_PACKAGE"
