test_that("the panel's study runs, shows its progress and prints its answer", {
  in_empty_folder()
  expect_match(capture_messages(panel <- run_study("panel", replicates = 4)), "4 of 4 replicates", all = FALSE)
  expect_equal(dir(), character())
  expect_equal(c(nrow(panel$overall), nrow(panel$fits), nrow(panel$runs)), c(8, 32, 32 * 42))
  expect_equal(panel$overall$nrmse[1], mean(panel$fits$nrmse[1:4]))
  expect_prints(panel, paste(panel$answer, panel$scorecard_text))
  expect_prints(summary(panel), paste(panel$answer, panel$scorecard_text, "overall:"))
  expect_identical(as.data.frame(panel), panel$scorecard)
  expect_match(as.character(autoplot(panel)$data$cell[1]), "^Stable stocks / No new tagging / Revised")
  expect_match(autoplot(panel)$labels$x, "^Error in the runs")
  # The fits are in the order of replicate, estimator, design and scenario, and each baseline comes first.
  nrmse <- array(panel$fits$nrmse, c(4, 2, 2, 2))
  pairs <- matrix(c(nrmse[, 2, , ] - nrmse[, 1, , ], nrmse[, , 2, ] - nrmse[, , 1, ], nrmse[, , , 2] - nrmse[, , , 1]),
                  nrow = 4)
  reach <- qt(0.975, 3) * apply(pairs, 2, sd) / sqrt(4)
  expect_draws(autoplot(panel), "Point", x = colMeans(pairs))
  expect_draws(autoplot(panel), "Linerange", xmin = colMeans(pairs) - reach, xmax = colMeans(pairs) + reach)
  bias <- aggregate(relative_error ~ year + scenario + design + estimator, panel$runs, mean)
  expect_draws(autoplot(panel, "years"), "Line", x = bias$year, y = bias$relative_error)

  late <- read_results(panel$path, years = 2015:2017, rank_by = "mean_error")
  rows <- subset(panel$runs[seq_len(4 * 42), ], year >= 2015)
  expect_equal(late$overall$mean_error[1], mean(abs(rows$relative_error)))
  expect_match(late$answer, "error in a year's run.*2015-2017")
})

test_that("a list is the same study as its file", {
  in_empty_folder()
  writeLines(c("replicates = 3", "scenarios.calm.process.sd = 0.3", "designs.all = {}",
               "designs.fewer.drop = ['w.kog']", "estimators = ['negbin-2014']"), "my study.toml")
  study <- list(replicates = 3, template = bundled_data("kuskokwim-2017"),
                scenarios = list(calm = list(process.sd = 0.3)),
                designs = list(all = list(), fewer = list(drop = "w.kog")))
  expect_identical(quietly(run_study(study, "negbin-2014"))$runs, quietly(run_study("my study.toml"))$runs)
  expect_error(run_study(list(operating_model.proces.sd = 1)), "operating_model.proces.sd = 1")
})

test_that("estimators replace a bundled study's own", {
  in_empty_folder()
  estimators <- list(t4.0 = list(model = "lognormal-2018", counts.likelihood = "student-t"), "negbin-2012")
  study <- quietly(run_study("panel", estimators, replicates = 1, set = list(last_year = 2018)))
  expect_equal(unique(study$overall$estimator), c("t4.0", "negbin-2012"))
  expect_equal(unique(study$contrasts$baseline[study$contrasts$compared == "estimator"]), "t4.0")
  expect_equal(max(study$runs$year), 2018)
  expect_draws(autoplot(study, "years"), "Line", x = study$runs$year, y = study$runs$relative_error)
  expect_error(run_study("panel", list(function(data) 1)), "needs a name")
})

test_that("an interrupt keeps the finished work", {
  in_empty_folder()
  interrupt <- function(progress) {
    if (grepl("Progress: [1-9]", conditionMessage(progress))) {
      signalCondition(structure(list(), class = c("interrupt", "condition")))
    }
  }
  told <- capture_messages(tryCatch(
    withCallingHandlers(run_study(list(replicates = 1e6), out = "a.h5", threads = 1), message = interrupt),
    interrupt = identity
  ))
  expect_match(told, "out = \"a.h5\", resume = TRUE", all = FALSE)
  expect_error(run_study(list(replicates = 1e6), out = "a.h5"), "`resume = TRUE` to go on")
})

test_that("a file of a newer format is refused", {
  in_empty_folder()
  quietly(run_study(list(replicates = 1), out = "a.h5"))
  file <- hdf5r::H5File$new("a.h5", "r+")
  file$attr_open("format_version")$write(99L)
  file$close_all()
  expect_error(read_runs("a.h5"), "version 1")
  expect_error(read_results("a.h5"), "version")
})

test_that("a plan keeps to its budget and leaves no files", {
  in_empty_folder()
  plans <- quietly(plan_monitoring(list(
    template = "kuskokwim-2020", last_year = 2023, replicates = 10,
    plan = list(from = 2021, budgets = c(50, 90), costs = c(w.kog = 50, w.geo = 40))
  )))
  expect_equal(plans$frontier$budget, c(50, 90))
  expect_true(all(plans$frontier$cost <= c(50, 90)))
  expect_equal(plans$current$cost, 50 + 40)
  expect_equal(dir(), character())
  expect_draws(autoplot(plans), "Point", x = c(plans$frontier$cost, 90),
               y = c(plans$frontier$error, plans$current$error))
  expect_prints(plans, plans$scorecard_text)
  expect_match(printed(plans), "George weir")
  expect_identical(as.data.frame(plans), plans$keep_or_drop)
  expect_identical(drawn(autoplot(plans, "advice"), "Text", "label")$label, plans$keep_or_drop$advice)
})

test_that("plausible rivers are stored, and their spread is drawn", {
  study <- suppressMessages(run_study(list(
    template = "kuskokwim-2020", last_year = 2023, replicates = 40, score_as = "first-published",
    scenarios = list(ours = list(preset = "plausible", plausible = list(rivers = 10))),
    designs = list(all = list(), no_weirs = list(drop = "type=weir:2021-"))
  )))
  last <- study$runs[study$runs$year == 2020 & study$runs$design == "all", ]
  expect_equal(last$true_run, rep(read_rivers(study$path)$run_2020, 4))
  scored <- study$runs[study$runs$year > 2020 & study$runs$design == "all", ]
  expect_equal(study$overall$mean_error[1], mean(abs(scored$first_relative_error)))
  final <- suppressMessages(read_results(study$path, score_as = "final"))
  expect_equal(final$overall$mean_error[1], mean(abs(scored$relative_error)))
  # Four replicates of a river are too few to give a spread.
  expect_length(autoplot(study)$layers, 3)
  study$contrasts[c("river_q05", "river_q95")] <- list(0.01, 0.04)
  expect_equal(ggplot2::layer_data(autoplot(study), 4)$xmax, 0.04)
})

test_that("a plot of harvest gives its price", {
  study <- suppressMessages(run_study(list(
    last_year = 2020, replicates = 30, score_years = "2018-",
    scenarios = list(target = list(management = list(from = 2018),
                                   sweep = list(management = list(target_escapement = c(92500, 30000)))))
  )))
  label <- as.character(autoplot(study)$data$cell)
  expect_match(label, sprintf("trade-off\\nbelow the goal in %.1f%%", 100 * study$overall$below_goal[2]))
})
