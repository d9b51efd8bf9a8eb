#' Use a goal's posterior draws in other packages
#'
#' A Bayesian goal from [escapement_goal()] has the data frame `draws`, with each draw's `chain` and `iteration`.
#' The packages posterior and bayesplot take the goal itself, as in `posterior::summarise_draws(goal)` or
#' `bayesplot::mcmc_trace(goal, "s_msy")`.
#'
#' @param x A goal, or its `draws`.
#' @param ... Not used.
#' @return `as.array()` gives an array of iterations by chains by variables.
#' @name draws
#' @examplesIf nzchar(find_runrecon(required = FALSE))
#' \donttest{
#' goal <- escapement_goal("kuskokwim-brood-2020", method = "life-cycle")
#' matplot(as.array(goal)[, , "s_msy"], type = "l")
#' }
#' @export
as.array.runrecon_goal <- function(x, ...) {
  if (!is.data.frame(x[["draws"]])) {
    stop("A least-squares goal has no posterior draws. Use method = \"life-cycle\".", call. = FALSE)
  }
  as.array(x$draws)
}

#' @rdname draws
#' @export
as.array.runrecon_draws <- function(x, ...) {
  if (is.null(x[["chain"]])) stop("These draws have lost their column `chain`.", call. = FALSE)
  sizes <- table(x$chain)
  if (length(unique(sizes)) != 1) stop("The chains must be of one length.", call. = FALSE)
  variables <- setdiff(names(x), c("chain", "iteration"))
  array(as.matrix(x[order(x$chain), variables]), c(sizes[[1]], length(sizes), length(variables)),
        list(iteration = NULL, chain = names(sizes), variable = variables))
}

#' @rawNamespace S3method(posterior::as_draws, runrecon_goal, posterior_draws)
#' @rawNamespace S3method(posterior::as_draws, runrecon_draws, posterior_draws)
#' @rawNamespace S3method(posterior::as_draws_df, runrecon_draws, posterior_draws)
posterior_draws <- function(x, ...) posterior::as_draws_df(posterior::as_draws_array(as.array(x)))
