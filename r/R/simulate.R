#' Look at a study's simulated data
#'
#' `simulate_replicate()` gives the true runs and the data sets of one replicate, exactly as [run_study()] makes
#' them. `check_realism()` compares statistics of many simulated records with those of the real one.
#'
#' @param study,estimators,replicates,seed,set,force,threads,report As for [run_study()].
#' @param replicate The number of the replicate.
#' @param out A folder in which to keep the CSV files.
#' @return A [result][print.runrecon]. A replicate has the data frame `truth` and the list `data`.
#' @examplesIf nzchar(find_runrecon(required = FALSE))
#' one <- simulate_replicate("panel", replicate = 7)
#' autoplot(one)
#' reconstruct(one$data[["stable/with_new_mr"]])
#'
#' autoplot(check_realism("calibrated", replicates = 20))
#' @export
simulate_replicate <- function(study, replicate = 1, estimators = NULL, seed = NULL, set = list(), out = NULL,
                               force = FALSE) {
  folder <- scratch_folder()
  kept <- if (is.null(out)) file.path(folder, "replicate") else full_path(out)
  paths <- call_program(c("simulate", study_words(study, estimators, set, folder)),
                        list(replicate = replicate, seed = seed, out = kept, force = force), folder)
  files <- substring(paths, nchar(if (is.null(out)) "replicate" else kept) + 2)
  files <- files[endsWith(files, ".csv")]
  tables <- lapply(file.path(kept, files), utils::read.csv, check.names = FALSE, encoding = "UTF-8")
  # Each truth is a scenario's or, under management, a cell's.
  is_truth <- vapply(tables, function(table) identical(names(table)[1:3], c("year", "run", "escapement")), NA)
  stems <- ifelse(is_truth, sub("[./]truth[.]csv$", "", files), sub("[.]csv$", "", files))
  labels <- vapply(stems, utils::URLdecode, "")
  Encoding(labels) <- "UTF-8"
  truth <- Map(function(river, table) data.frame(river, table[1:3]), labels[is_truth], tables[is_truth])
  new_result("simulation", list(
    truth = do.call(rbind, unname(truth)), data = stats::setNames(tables[!is_truth], labels[!is_truth]),
    headline = sprintf("The data sets of replicate %d are in $data: %s.", replicate, toString(labels[!is_truth])),
    notes = character()
  ))
}

#' @rdname simulate_replicate
#' @export
check_realism <- function(study, estimators = NULL, replicates = NULL, seed = NULL, set = list(), threads = NULL,
                          report = NULL, force = FALSE) {
  folder <- scratch_folder()
  ask_program("realism", c("realism", study_words(study, estimators, set, folder)),
              list(replicates = replicates, seed = seed, threads = threads, report = report, force = force), folder)
}
