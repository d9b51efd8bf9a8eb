#' Reconstruct salmon runs, and test the models that do
#'
#' With real data, start from [reconstruct()]. To test a model on simulated data, start from [run_study()] or
#' `vignette("runrecon")`.
#'
#' @keywords internal
"_PACKAGE"
