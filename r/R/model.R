#' Use a fit as you would any R model
#'
#' A method that does not apply stops and says why. For example, a fit by an R function has no likelihood.
#'
#' The coefficients are the rows of `fit$parameters`, without the yearly runs. One that is fixed or on a bound has
#' `NA` for its covariances and its Wald limits. `fitted()` and `residuals()` have a value for each observation.
#' `AIC()` and `BIC()` warn if their fits cannot be compared.
#'
#' @param object A fit from [reconstruct()].
#' @param of `"parameters"`, or `"runs"` for the covariance of ln run.
#' @param parm,level,k The parameters to give intervals for, the confidence level, and AIC's penalty per parameter.
#' @param type `"log"` is ln(observed / fitted), `"standardised"` is in standard deviations, and `"response"` is
#'   observed minus fitted.
#' @param ... More fits, for `AIC()` and `BIC()`.
#' @name model_methods
#' @importFrom stats AIC BIC coef confint fitted logLik nobs residuals vcov
#' @examplesIf nzchar(find_runrecon(required = FALSE))
#' fit <- reconstruct("kuskokwim-2020")
#' exp(confint(fit, "log_k[w.kog]"))
#' AIC(fit, reconstruct("kuskokwim-2020", list(counts.likelihood = "student-t")))
#' qqnorm(residuals(fit, "standardised"))
#' @export
coef.runrecon_fit <- function(object, ...) {
  table <- model_table(object, "parameters", "coefficients")
  stats::setNames(table$estimate, table$parameter)
}

#' @rdname model_methods
#' @export
vcov.runrecon_fit <- function(object, of = c("parameters", "runs"), ...) {
  of <- match.arg(of)
  parameters <- parameters_with_errors(object, "covariance matrix")
  pairs <- attr(object, "covariances")[[of]]
  if (is.null(pairs)) {
    lacks(object, "covariance matrix of its parameters", "it estimates its scalers apart from its variances",
          "confint() gives each parameter's limits, and vcov(fit, \"runs\") the covariance of the runs.")
  }
  labels <- if (of == "runs") object$runs$year else parameters$parameter
  values <- matrix(NA_real_, length(labels), length(labels), dimnames = list(labels, labels))
  values[cbind(match(pairs[[1]], labels), match(pairs[[2]], labels))] <- pairs[[3]]
  values
}

#' @rdname model_methods
#' @export
confint.runrecon_fit <- function(object, parm, level = 0.95, ...) {
  if (length(level) != 1 || !isTRUE(level > 0 && level < 1)) stop("`level` must be between 0 and 1.", call. = FALSE)
  table <- parameters_with_errors(object, "confidence limits")
  tails <- (1 + c(-level, level)) / 2
  limits <- table$estimate + outer(table$se, stats::qnorm(tails))
  dimnames(limits) <- list(table$parameter, paste(format(100 * tails, trim = TRUE, digits = 3), "%"))
  if (missing(parm)) return(limits)
  if (is.character(parm) && !all(parm %in% table$parameter)) {
    stop("There is no parameter ", setdiff(parm, table$parameter)[1], ". See names(coef(fit)).", call. = FALSE)
  }
  limits[parm, , drop = FALSE]
}

#' @rdname model_methods
#' @export
logLik.runrecon_fit <- function(object, ...) {
  observations <- model_table(object, "residuals", "likelihood")
  if (is.na(object$log_likelihood)) {
    lacks(object, "log-likelihood", if (object$status == "collapsed") object$reason else
      "weights or approximations make its objective something other than a likelihood")
  }
  structure(object$log_likelihood, df = object$estimated_parameters, nobs = nrow(observations), class = "logLik")
}

#' @rdname model_methods
#' @export
AIC.runrecon_fit <- function(object, ..., k = 2) {
  warn_if_incomparable(list(object, ...))
  NextMethod()
}

#' @rdname model_methods
#' @export
BIC.runrecon_fit <- function(object, ...) {
  warn_if_incomparable(list(object, ...))
  NextMethod()
}

#' @rdname model_methods
#' @export
nobs.runrecon_fit <- function(object, ...) nrow(model_table(object, "residuals", "count of observations"))

#' @rdname model_methods
#' @export
fitted.runrecon_fit <- function(object, ...) {
  table <- model_table(object, "residuals", "fitted observations")
  by_observation(table$fitted, table)
}

#' @rdname model_methods
#' @export
residuals.runrecon_fit <- function(object, type = c("log", "standardised", "response"), ...) {
  table <- model_table(object, "residuals", "residuals")
  by_observation(switch(match.arg(type), log = table$log_residual, standardised = table$standardised,
                        response = table$observed - table$fitted), table)
}

by_observation <- function(values, table) stats::setNames(values, sprintf("%s[%d]", table$series, table$year))

lacks <- function(fit, what, reason, advice = NULL) {
  stop(paste(c(sprintf("This fit of %s has no %s, because %s.", fit$model, what, reason), advice), collapse = " "),
       call. = FALSE)
}

model_table <- function(fit, name, what) {
  if (is.null(fit[[name]])) lacks(fit, what, "an external estimator reports only its runs", "They are in fit$runs.")
  fit[[name]]
}

parameters_with_errors <- function(fit, what) {
  table <- model_table(fit, "parameters", what)
  if (all(is.na(c(table$se, fit$runs$log_run_se)))) lacks(fit, what, fit$reason)
  table
}

warn_if_incomparable <- function(fits) {
  basis <- function(fit) list(fit[["likelihood_of"]], sort(fit[["residuals"]]$observed))
  if (length(fits) > 1 && length(unique(lapply(fits, basis))) > 1) {
    warning("These fits cannot be compared, because their likelihoods are of different data. See fit$likelihood_of.",
            call. = FALSE)
  }
}
