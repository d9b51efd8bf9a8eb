#' @importFrom ggplot2 .data aes labs
#' @importFrom ggplot2 autoplot
#' @export
ggplot2::autoplot

#' Plot a result
#'
#' Every result has a figure. A study, a plan and a review have several.
#'
#' @param object A result.
#' @param type For a study, `"contrasts"` shows the differences from the baseline, and `"years"` the bias in each
#'   year. For a plan, `"frontier"` shows what each budget buys, and `"advice"` the projects to keep or drop. For a
#'   review, `"runs"` shows both fits, `"simulated"` their differences on simulated rivers, and `"steps"` the effect
#'   of each change by itself.
#' @param measure The measure whose differences are shown.
#' @param ... Not used.
#' @return A ggplot.
#' @name plots
#' @examplesIf nzchar(find_runrecon(required = FALSE))
#' study <- run_study(list(replicates = 10), c("negbin-2014", "lognormal-2018"))
#' autoplot(study, measure = "bias")
#' autoplot(study, "years") + ggplot2::theme_bw()
#' @export
autoplot.runrecon_study <- function(object, type = c("contrasts", "years"), measure = object$rank_by, ...) {
  if (missing(type) && nrow(object$contrasts) == 0) type <- "years"
  axes <- c("scenario", "design", "estimator")
  if (match.arg(type) == "years") {
    return(ggplot2::ggplot(labelled(object, object$by_year, axes), aes(.data$year, .data$bias)) +
      reference_line(yintercept = 0) +
      limits(aes(ymin = .data$bias - 1.96 * .data$bias_mcse, ymax = .data$bias + 1.96 * .data$bias_mcse)) +
      aes(colour = .data$estimator) + ggplot2::geom_line(na.rm = TRUE) + ggplot2::facet_wrap(~ scenario + design) +
      ggplot2::scale_y_continuous(labels = in_percent) + ggplot2::theme(legend.position = "top") +
      labs(x = "Year", y = "Bias of the run, with its 95% interval", colour = NULL))
  }
  rows <- labelled(object, rows_of_measure(object$contrasts, measure), axes)
  axes <- Filter(function(axis) length(unique(object$overall[[axis]])) > 1, axes)
  rows$cell <- in_order(paste0(folded(do.call(paste, c(rows[axes], sep = " / "))), ": ", rows$verdict,
                               price(object, measure)))
  rows$against <- paste0("Against the ", rows$compared, ": ", label_of(object, rows$compared, rows$baseline))
  rows$against <- factor(rows$against, unique(rows$against))
  in_fish <- measure == "mean_harvest"
  spread <- if (any(!is.na(rows$river_q05))) {
    span <- aes(xmin = .data$river_q05, xmax = .data$river_q95)
    list(ggplot2::geom_linerange(span, linetype = "dotted", na.rm = TRUE),
         labs(caption = "A dotted line spans 90% of the plausible rivers."))
  }
  ggplot2::ggplot(rows, aes(.data$difference, .data$cell)) + reference_line(xintercept = 0) +
    limits(aes(xmin = .data$lower95, xmax = .data$upper95)) +
    ggplot2::geom_point(na.rm = TRUE) + ggplot2::facet_wrap("against", ncol = 1, scales = "free_y") + spread +
    ggplot2::scale_x_continuous(labels = if (in_fish) with_commas else in_points) +
    labs(x = sprintf("%s, %s\nChange in %s, with its 95%% interval", label_of(object, "measure", measure),
                     object$score_years, if (in_fish) "fish" else "points"), y = NULL)
}

# Harvest never stands without the years below the goal.
price <- function(study, measure) {
  if (!measure %in% c("mean_harvest", "short_of_need")) return("")
  goal <- ranked_contrasts(study, "below_goal")
  sprintf("\nbelow the goal in %.1f%% of years, against %.1f%%", 100 * goal$mean, 100 * goal$baseline_mean)
}

#' @export
autoplot.runrecon_fit <- function(object, ...) {
  runs_plot(object$runs) + limits(aes(ymin = .data$lower95, ymax = .data$upper95)) +
    ggplot2::geom_point(na.rm = TRUE) +
    labs(y = paste(if (is.null(object[["unmonitored"]])) "Run," else "Main-stem run,", "with its 95% interval"),
         caption = paste0(object$model, ": ", object$status))
}

#' @export
autoplot.runrecon_annual <- function(object, ...) {
  runs_plot(object$runs) + limits(aes(ymin = .data$lower95, ymax = .data$upper95)) +
    ggplot2::geom_point(aes(y = .data$previous_run), shape = 1, na.rm = TRUE) +
    labs(y = "Run, with its 95% interval", caption = paste("Circles are the earlier estimates:", previous_kind(object)))
}

previous_kind <- function(annual) toString(setdiff(annual$runs$previous_is, c("", NA)))

#' @export
autoplot.runrecon_retro <- function(object, ...) {
  runs_plot(object$runs, aes(colour = factor(.data$peel))) + labs(colour = "Years peeled")
}

#' @export
autoplot.runrecon_starts <- function(object, ...) {
  runs_plot(object$runs, aes(colour = factor(.data$solution))) + labs(colour = "Solution")
}

#' @export
autoplot.runrecon_profile <- function(object, ...) {
  ggplot2::ggplot(object$curves, aes(.data$value, .data$delta_nll)) + ggplot2::geom_line(na.rm = TRUE) +
    reference_line(yintercept = stats::qchisq(object$level, 1) / 2) +
    ggplot2::facet_wrap("parameter", scales = "free_x") + labs(x = NULL, y = "Rise in the negative log-likelihood")
}

#' @export
autoplot.runrecon_leave_out <- function(object, ...) {
  ggplot2::ggplot(object$cases, aes(.data$last_run, in_order(.data$case), colour = .data$status)) +
    reference_line(xintercept = object$cases$last_run[1]) + ggplot2::geom_point(na.rm = TRUE) +
    limits(aes(xmin = .data$lower95, xmax = .data$upper95)) +
    ggplot2::scale_x_continuous(labels = with_commas) +
    labs(x = "The last year's run, with its 95% interval", y = "Left out")
}

#' @export
autoplot.runrecon_cross_validate <- function(object, ...) {
  ggplot2::ggplot(object$predictions, aes(.data$observed, .data$predicted, colour = .data$kind)) +
    ggplot2::geom_abline(colour = "grey50") + ggplot2::geom_point(na.rm = TRUE) +
    ggplot2::scale_x_log10(labels = with_commas) + ggplot2::scale_y_log10(labels = with_commas) +
    labs(x = "Observed", y = "Predicted without it", colour = NULL)
}

#' @export
autoplot.runrecon_forecast <- function(object, ...) {
  # The methods' ranges mean different things, so each is labelled with its own.
  rows <- object$forecasts
  ggplot2::ggplot(rows, aes(.data$forecast, in_order(paste0(.data$method, "\n", .data$range)))) +
    limits(aes(xmin = .data$lower, xmax = .data$upper)) +
    ggplot2::geom_point(na.rm = TRUE) + ggplot2::scale_x_continuous(labels = with_commas) +
    ggplot2::expand_limits(x = 0) + labs(x = paste("Forecast run in", object$year), y = NULL) +
    ggplot2::theme(plot.margin = ggplot2::margin(6, 24, 6, 6))  # room for the last number of the axis
}

#' @export
autoplot.runrecon_brood <- function(object, ...) {
  ggplot2::ggplot(object$brood, aes(.data$escapement, .data$return)) + recruitment_axes() +
    ggplot2::geom_point(na.rm = TRUE)
}

trade_off_plot <- function(goal) {
  rates <- goal$trade_off
  line <- function(label, column, whole = 1) {
    data.frame(label, rate = rates$harvest_rate, share = rates[[column]] / whole)
  }
  rows <- rbind(line("Yield, of its greatest", "yield", max(rates$yield)), line("Stocks overfished", "overfished"),
                line("Stocks heading for extinction", "extinct"))
  ggplot2::ggplot(rows, aes(.data$rate, .data$share, colour = .data$label)) + ggplot2::geom_line() +
    reference_line(xintercept = goal$u_msy) + ggplot2::theme(legend.position = "top") +
    labs(x = "Constant harvest rate", y = "Share (posterior median)", colour = NULL,
         caption = "The dashed line is the harvest rate of greatest yield.")
}

#' @export
autoplot.runrecon_goal <- function(object, ...) {
  if (!is.null(object[["trade_off"]])) return(trade_off_plot(object))
  ggplot2::ggplot(object$profile, aes(.data$escapement, .data$return)) + recruitment_axes() +
    ggplot2::geom_ribbon(aes(ymin = .data$lower95, ymax = .data$upper95), alpha = 0.2) + ggplot2::geom_line() +
    ggplot2::geom_point(data = object$broods) + reference_line(xintercept = object$s_msy) +
    labs(caption = "The band is the curve's 95% interval. The dashed line is the escapement of greatest yield.")
}

#' @rdname plots
#' @export
autoplot.runrecon_plan <- function(object, type = c("frontier", "advice"), ...) {
  if (match.arg(type) == "advice") return(advice_plot(object))
  columns <- c("cost", "error", "mcse")
  rows <- rbind(data.frame(object$frontier[columns], plan = "Best for a budget"),
                data.frame(object$current[columns], plan = "Current"))
  ggplot2::ggplot(rows, aes(.data$cost, .data$error, colour = .data$plan)) + ggplot2::geom_point(na.rm = TRUE) +
    limits(aes(ymin = .data$error - 1.96 * .data$mcse, ymax = .data$error + 1.96 * .data$mcse)) +
    ggplot2::scale_x_continuous(labels = with_commas) + ggplot2::expand_limits(y = 0) +
    ggplot2::scale_y_continuous(labels = if (object$measure == "mean_harvest") with_commas else in_percent) +
    labs(x = "Cost a year", y = paste0(label_of(object, "measure", object$measure), ", with its 95% interval"),
         colour = NULL)
}

advice_plot <- function(plans) {
  rows <- plans$keep_or_drop
  if (nrow(rows) == 0) stop("No budget has a plan, so there is no advice to draw.", call. = FALSE)
  ggplot2::ggplot(rows, aes(factor(.data$budget), in_order(.data$project))) +
    ggplot2::geom_tile(aes(fill = .data$advice), colour = "white", show.legend = FALSE) +
    ggplot2::geom_text(aes(label = .data$advice)) +
    ggplot2::scale_fill_manual(values = c(keep = "#92c5de", drop = "#f4a582", either = "grey85")) +
    ggplot2::scale_x_discrete(labels = function(budget) with_commas(as.numeric(budget))) +
    ggplot2::scale_y_discrete(labels = stats::setNames(rows$label, rows$project)) + labs(x = "Yearly budget", y = NULL)
}

#' @rdname plots
#' @export
autoplot.runrecon_review <- function(object, type = c("runs", "simulated", "steps"), measure = "mean_error", ...) {
  if (match.arg(type) == "steps") return(steps_plot(object))
  if (match.arg(type) == "runs") {
    runs <- object$runs
    runs$model <- factor(runs$model, c("old", "new"), paste0(c("Old: ", "New: "), c(object$old, object$new)))
    return(runs_plot(runs) + aes(colour = .data$model) +
      limits(aes(ymin = .data$lower95, ymax = .data$upper95), position = ggplot2::position_dodge(0.5)) +
      labs(y = "Run, with its 95% interval", colour = NULL) + ggplot2::theme(legend.position = "top"))
  }
  rows <- labelled(object, rows_of_measure(object[["simulated"]], measure), c("river", "programme"))
  rows$cell <- in_order(folded(paste(rows$river, rows$programme, sep = " / ")))
  ggplot2::ggplot(rows, aes(.data$difference, .data$cell, shape = .data$verdict)) + reference_line(xintercept = 0) +
    limits(aes(xmin = .data$lower95, xmax = .data$upper95)) + ggplot2::geom_point(na.rm = TRUE) +
    ggplot2::facet_wrap("scored_as") + ggplot2::scale_x_continuous(labels = in_points) +
    labs(x = new_minus_old(object, measure), y = NULL, shape = NULL)
}

steps_plot <- function(review) {
  rows <- labelled(review, review$steps[!is.na(review$steps$difference), ], "river")
  if (nrow(rows) == 0) stop("No change was simulated by itself. See `$skipped`.", call. = FALSE)
  # The simulated data do not reach every setting, and no effect there is no evidence.
  rows$verdict[rows$difference == 0] <- "not tested"
  rows$reach <- stats::qt(0.975, review$replicates - 1) * rows$mcse
  ggplot2::ggplot(rows, aes(.data$difference, in_order(folded(.data$change)), shape = .data$verdict)) +
    reference_line(xintercept = 0) + ggplot2::geom_point() + ggplot2::facet_wrap("river", ncol = 1) +
    limits(aes(xmin = .data$difference - .data$reach, xmax = .data$difference + .data$reach)) +
    ggplot2::scale_x_continuous(labels = in_points) +
    labs(x = new_minus_old(review, "mean_error"), y = NULL, shape = NULL)
}

new_minus_old <- function(review, measure) {
  paste0(label_of(review, "measure", measure), "\nNew minus old in points, with its 95% interval")
}

#' @export
autoplot.runrecon_simulation <- function(object, ...) {
  runs_plot(object$truth, aes(colour = .data$river)) + labs(y = "True run", colour = NULL)
}

#' @export
autoplot.runrecon_realism <- function(object, ...) {
  ggplot2::ggplot(object$realism, aes(.data$real, in_order(folded(.data$label)))) +
    limits(aes(xmin = .data$q025, xmax = .data$q975)) + ggplot2::geom_point(na.rm = TRUE) +
    ggplot2::facet_wrap("statistic", scales = "free_x", ncol = 2) + ggplot2::scale_x_continuous(labels = with_commas) +
    ggplot2::theme(panel.spacing.x = ggplot2::unit(3, "lines")) +
    labs(x = NULL, y = NULL, caption = "The point is the real record. The line spans 95% of the simulated ones.")
}

rows_of_measure <- function(table, measure) {
  if (!measure %in% table$measure) {
    stop("This result has no contrasts of ", measure, ". It has: ", toString(unique(table$measure)), call. = FALSE)
  }
  table[table$measure == measure, ]
}

# The names for people. A key without one stands for itself.
label_of <- function(result, axis, keys) {
  found <- match(paste(axis, keys), paste(result[["labels"]]$axis, result[["labels"]]$name))
  ifelse(is.na(found), keys, result[["labels"]]$label[found])
}

labelled <- function(result, table, axes) {
  for (axis in axes) {
    keys <- unique(table[[axis]])
    # Two levels with one label must not be drawn as one.
    table[[axis]] <- factor(table[[axis]], keys, make.unique(as.character(label_of(result, axis, keys)), " "))
  }
  table
}

folded <- function(labels) vapply(strwrap(labels, 50, simplify = FALSE), paste, "", collapse = "\n")

in_points <- function(share) with_commas(100 * share)

in_percent <- function(share) paste0(in_points(share), "%")

runs_plot <- function(runs, mapping = NULL) {
  ggplot2::ggplot(runs, aes(.data$year, .data$run)) + ggplot2::geom_line(mapping, na.rm = TRUE) +
    ggplot2::scale_y_continuous(labels = with_commas) + ggplot2::expand_limits(y = 0) + labs(x = "Year", y = "Run")
}

recruitment_axes <- function() {
  list(ggplot2::geom_abline(colour = "grey50"), ggplot2::expand_limits(x = 0, y = 0),
       ggplot2::scale_x_continuous(labels = with_commas), ggplot2::scale_y_continuous(labels = with_commas),
       labs(x = "Escapement", y = "Return"))
}

limits <- function(mapping, ...) ggplot2::geom_linerange(mapping, ..., alpha = 0.4, na.rm = TRUE)

reference_line <- function(xintercept = NULL, yintercept = NULL) {
  if (is.null(xintercept)) return(ggplot2::geom_hline(yintercept = yintercept, linetype = "dashed"))
  ggplot2::geom_vline(xintercept = xintercept, linetype = "dashed")
}

# The first label at the top of the axis.
in_order <- function(labels) factor(labels, rev(unique(labels)))

with_commas <- function(values) format(values, big.mark = ",", scientific = FALSE, trim = TRUE)
