#' Studies and models as lists
#'
#' A list takes the keys of a study file or a model file, which the manual describes.
#'
#' * A TOML table is a named list, and an array is a vector or an unnamed list.
#' * A dot in a name makes a nested list, so `list(process.sd = 0.5)` means `list(process = list(sd = 0.5))`. Names
#'   of projects, scenarios, designs and estimators are not split, as in
#'   `list(add = list(w.new = list(years = "2021-")))`.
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
#' A study simulates rivers (scenarios), monitors them (designs), and scores how well each estimator recovers the
#' true runs.
#'
#' An interrupt keeps the finished replicates. To go on, or to add more, repeat the call with `resume = TRUE`.
#'
#' A long study can be split among computers with `shard`. `merge_shards()` then joins the parts.
#'
#' @param study A list of [settings], a file or a bundled name.
#' @param estimators A list that replaces the study's estimators. Each is a bundled name, a file, a list of [settings]
#'   or an [R function][r_estimator]. Lists and functions need names. The first is the baseline.
#' @param replicates,seed These replace the study's own.
#' @param set A list of other changes to its [settings].
#' @param out The result file. The default is a temporary file, which is lost when R ends.
#' @param resume Whether to go on from the work in `out`.
#' @param force Whether to replace existing files.
#' @param threads The number of threads.
#' @param report A file for the HTML report. One is also written beside `out`.
#' @param shard The part to run here, such as `"1/4"`.
#' @param shards The result files of all the parts.
#' @return What [read_results()] gives. For a shard, it is the path of the result file.
#' @examplesIf nzchar(find_runrecon(required = FALSE))
#' panel <- run_study("panel", replicates = 10)
#' panel
#' autoplot(panel)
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

#' @rdname run_study
#' @export
merge_shards <- function(shards, out, report = NULL, force = FALSE, threads = NULL) {
  check_report(report, force)
  folder <- scratch_folder()
  call_program(c("merge", as_text(shards)), list(out = out, force = force, threads = threads), folder)
  finished_study(out, report)
}

#' Read a study's results
#'
#' The file is scored afresh, so you can choose other years or another measure.
#'
#' @inheritParams run_study
#' @param path A result file.
#' @param years The years to score, such as `2021:2030`.
#' @param rank_by The performance measure to rank by and to report first, such as `"mean_error"`.
#' @param score_as `"final"`, or `"first-published"` to score each year's estimate as it was made in that year.
#' @param report A file for the HTML report.
#' @return A [result][print.runrecon]. Its data frames include `scorecard`, `overall`, `by_year`, `contrasts` and
#'   `failures`, which the manual's page `results.md` explains. It also has `fits` and `runs`, unless `runs`
#'   would pass five million rows.
#' @examplesIf nzchar(find_runrecon(required = FALSE))
#' study <- run_study(list(replicates = 10))
#' read_results(study$path, years = 2008:2017, rank_by = "mean_error")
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
#' @param study A study with a `plan` table, as a list of [settings], a file or a bundled name.
#' @param estimators As for [run_study()].
#' @param out A file in which to save the chosen plans as a study.
#' @param report A file for the HTML report.
#' @return A [result][print.runrecon]. `frontier` has the best plan for each budget, and `keep_or_drop` has the advice
#'   for each project.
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
