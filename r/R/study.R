#' Studies and models as lists
#'
#' A list takes the keys of a study file or a model file, which the manual's pages `studies.md` and `models.md`
#' describe.
#'
#' * A table is a named list, and `list()` is an empty one.
#' * A dot nests, so `list(process.sd = 0.5)` is `list(process = list(sd = 0.5))`. The names directly under
#'   `scenarios`, `designs`, `estimators`, `add`, `error_sd`, `bad_years`, `costs`, `every`, `weights`,
#'   `bounds` and `fixed` are taken whole, as in `list(add = list(w.new = list(years = "2021-")))`.
#' * An array is a vector or an unnamed list.
#' * A study's `template` may be a data frame. Paths start from the working folder.
#'
#' @name settings
#' @examplesIf nzchar(find_runrecon(required = FALSE))
#' run_study(list(
#'   replicates = 20,
#'   scenarios = list(noisy = list(process.sd = 0.9)),
#'   designs = list(all = list(), no_weirs = list(drop = "type=weir"))
#' ))
NULL

#' Run a simulation study
#'
#' A study crosses scenarios (how the river behaves), designs (what is monitored) and estimators, and scores
#' each combination, or cell, on the same simulated replicates.
#'
#' An interrupt (Esc or Ctrl-C) stops the study and keeps the finished replicates. To go on, or to add
#' replicates, repeat the call with the same `out` and `resume = TRUE`.
#'
#' @param study A list of [settings], the path of a study file, or a bundled name such as `"panel"`.
#' @param estimators Estimators in place of the study's own, of which the first is the baseline. Each is a
#'   bundled model's name, the path of a model file, a list of [settings] with a `model` to start from, or an
#'   [R function][r_estimator]. Lists and functions need names.
#' @param replicates,seed The number of replicates and the seed, in place of the study's own.
#' @param set A list of further changes to the study, such as `list(operating_model.process.sd = 0.5)`.
#' @param out The result file. The HTML report is written beside it. The default is a temporary file, which is
#'   lost when R ends, so give one for any long study.
#' @param resume Go on from the work that is saved in `out`.
#' @param force Replace what is in `out`.
#' @param threads The number of threads. The default is one for each processor.
#' @param report A file for the HTML report, besides the one that is written beside `out`.
#' @param shard Which part of the replicates to run here, such as `"1/4"`. [merge_shards()] joins the parts.
#' @return What [read_results()] gives. For a shard, it is the path of the result file.
#' @examplesIf nzchar(find_runrecon(required = FALSE))
#' panel <- run_study("panel", replicates = 10)
#' panel
#' autoplot(panel)
#'
#' robust <- list(model = "lognormal-2018", counts.likelihood = "student-t")
#' run_study(list(replicates = 20), estimators = list("lognormal-2018", robust = robust))
#' @export
run_study <- function(study, estimators = NULL, replicates = NULL, seed = NULL, set = list(), out = NULL,
                      resume = FALSE, force = FALSE, threads = NULL, report = NULL, shard = NULL) {
  if (is.null(out) && resume) stop("To resume, give the result file as `out`.", call. = FALSE)
  check_report(report, force || resume)
  if (is.null(out)) out <- full_path(tempfile("study", fileext = ".h5"))
  folder <- scratch_folder()
  options <- list(replicates = replicates, seed = seed, out = out, resume = resume, force = force, threads = threads,
                  shard = shard)
  advice <- sprintf("The finished replicates are saved. To go on, repeat the call with out = %s, resume = TRUE.",
                    encodeString(out, quote = "\""))
  words <- study_words(study, estimators, set, folder)
  try_study_functions(words, seed, folder)
  call_program(c("run", words), options, folder, advice)
  if (is.null(shard)) finished_study(out, report) else full_path(out)
}

# Before the work, and not after it.
check_report <- function(report, force) {
  if (!is.null(report) && file.exists(report) && !force) {
    stop(report, " exists. Give `force = TRUE` to replace it.", call. = FALSE)
  }
}

# The run has shown the notes already.
finished_study <- function(out, report) suppressMessages(read_results(out, report = report, force = TRUE))

#' Join the shards of a study
#'
#' A long study can be shared among computers with `run_study(shard = "1/4")` and so on. The joined result is the
#' same as that of one run.
#'
#' @inheritParams run_study
#' @param shards The result files of all the shards, in any order.
#' @param out The joined result file.
#' @return What [read_results()] gives.
#' @examplesIf nzchar(find_runrecon(required = FALSE))
#' shards <- sapply(c("1/2", "2/2"), function(part) run_study(list(replicates = 10), shard = part))
#' merge_shards(shards, tempfile(fileext = ".h5"))
#' @export
merge_shards <- function(shards, out, report = NULL, force = FALSE, threads = NULL) {
  check_report(report, force)
  folder <- scratch_folder()
  call_program(c("merge", as_text(shards)), list(out = out, force = force, threads = threads), folder)
  finished_study(out, report)
}

#' Read a study's results
#'
#' The program summarises the file afresh, so an older file gets today's measures and verdicts.
#'
#' @param path A result file.
#' @param years The years to score, such as `2021:2030` or `"2021-"`. The default is the study's own choice.
#' @param rank_by The measure of the headline and the ranking, such as `"mean_error"`.
#' @param score_as `"final"` or, for a study that was run so, `"first-published"`.
#' @param report A file for the HTML report of the study, scored in this way.
#' @param force Whether to replace that file.
#' @return A [result][print.runrecon] with the headline as `answer`, the file's `path`, and these data frames:
#'
#' * `overall`, `by_year`, `contrasts` and `failures`; and `ranking`, `forecasts` and `management` where the
#'   study has them. The manual's page `results.md` defines their measures and verdicts.
#' * `fits` and `runs`, from [read_fits()] and [read_runs()], which cover all years. They are left out where
#'   `runs` would have over five million rows.
#' @examplesIf nzchar(find_runrecon(required = FALSE))
#' path <- tempfile(fileext = ".h5")
#' study <- run_study(list(replicates = 10), c("negbin-2014", "lognormal-2018"), out = path)
#' read_results(path, years = 2008:2017, rank_by = "mean_error")
#' @export
read_results <- function(path, years = NULL, rank_by = NULL, score_as = NULL, report = NULL, force = FALSE) {
  if (!is_string(path)) stop("`path` must be the path of a result file.", call. = FALSE)
  folder <- scratch_folder()
  scoring <- list(years = years, rank_by = rank_by, score_as = score_as)
  result <- ask_program("study", c("summary", as_text(path)), scoring, folder)
  if (!is.null(report)) call_program(c("report", as_text(path)), c(scoring, out = report, force = force), folder)
  result$headline <- result$answer
  result$path <- full_path(path)
  if (nrow(result$by_year) * result$replicates <= 5e6) {
    result$fits <- read_fits(path)
    result$runs <- read_runs(path)
  }
  result
}

#' Find the best monitoring plan for each budget
#'
#' @inheritParams run_study
#' @param study A study with a `plan` table: a list of [settings], a path, or a bundled name such as `"budget"`.
#' @param out A file for the chosen designs as a study, which [run_study()] takes. By default none is kept.
#' @param report A file for the HTML report. By default none is kept.
#' @param force Replace those files.
#' @return A [result][print.runrecon] with the data frames `frontier` (the best plan for each budget), `current`,
#'   `alternatives` and `projects`.
#' @examplesIf nzchar(find_runrecon(required = FALSE))
#' plans <- plan_monitoring(list(
#'   template = "kuskokwim-2020", last_year = 2025, replicates = 20,
#'   scenarios = list(river = list(preset = "calibrated")),
#'   plan = list(from = 2021, budgets = c(130000, 280000), costs = c(w.kog = 150000, w.geo = 120000))
#' ))
#' plans
#' autoplot(plans)
#' @export
plan_monitoring <- function(study, estimators = NULL, replicates = NULL, seed = NULL, set = list(), out = NULL,
                            report = NULL, force = FALSE, threads = NULL) {
  folder <- scratch_folder()
  if (is.null(out)) out <- file.path(folder, "plans.toml")
  if (is.null(report)) report <- file.path(folder, "plans.html")
  options <- list(replicates = replicates, seed = seed, out = out, report = report, force = force, threads = threads)
  words <- study_words(study, estimators, set, folder)
  try_study_functions(words, seed, folder)
  ask_program("plan", c("plan", words), options, folder)
}
