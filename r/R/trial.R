# A user's function as the workers call it, and its trial in both places.

plain_names <- function(names) gsub("[_ .]+", ".", tolower(names))

# A column's name as the `words` of a function's code have it. The program's own spelling comes first.
spelt_as_in_code <- function(column, words) {
  words <- gsub("[][^\\\\$]", "", words)
  keys <- plain_names(words)
  fits <- which(keys == column | (startsWith(column, keys) & grepl(".[_ ]$", words)))
  if (length(fits) == 0 || any(words == column | (startsWith(column, words) & grepl(".", words, fixed = TRUE)))) {
    return(column)
  }
  best <- fits[which.max(nchar(keys[fits]))]
  paste0(words[best], substring(column, nchar(keys[best]) + 1))
}

# The program needs only the names of other columns, to see whether one is a misnamed standard error.
tidy_answer <- function(answer) {
  if (!is.list(answer) || !all(c("year", "run") %in% tolower(names(answer)))) return(answer)
  answer <- as.list(answer)
  names(answer) <- plain_names(gsub("[^A-Za-z0-9]", ".", names(answer)))
  rows <- length(answer[["year"]])
  if (length(answer[["converged"]]) == 1) answer$converged <- rep(answer$converged, rows)
  answer[!names(answer) %in% c("year", "run", "se", "run.se", "log.run.se", "converged")] <- list(rep(NA, rows))
  answer[nzchar(names(answer))]
}

# closeAllConnections() also closes the one from which inst/worker.R reads its next request.
reopen_requests <- function(worker) {
  is_open <- tryCatch(summary(worker$requests)$description == "stdin", error = function(error) FALSE)
  if (!is_open) worker$requests <- file("stdin", "r")
}

# Makes `ask`, which gives the function's answer or its error, and the worker's `fun` and `setup`.
sent_functions <- function(own, own_setup, words, needs, folder) {
  force(list(own, own_setup, words, needs, folder))
  spellings <- character()
  ask <- function(data) {
    new <- setdiff(names(data), names(spellings))
    spellings[new] <<- vapply(new, spelt_as_in_code, "", words)
    names(data) <- unname(spellings[names(data)])
    tryCatch(tidy_answer(without_side_effects(own(data), needs$reach)), error = identity)
  }
  in_trial <- file.path(folder, "in trial")
  fun <- function(data) {
    if (is_trial <- file.exists(in_trial)) {
      if (!dir.create(file.path(folder, "begun"), showWarnings = FALSE)) stop("the trial needs only one fit")
      before <- list(data = data, seed = get(".Random.seed", globalenv()), options = Filter(is.atomic, options()))
    }
    answer <- ask(data)
    reopen_requests(parent.frame())
    if (is_trial) saveRDS(c(before, list(answer = answer)), file.path(folder, "trial.rds"))
    if (!inherits(answer, "error")) return(answer)
    # Unmarked, the text reaches the program as UTF-8 in any locale.
    stop(simpleError(`Encoding<-`(enc2utf8(conditionMessage(answer)), "unknown")))
  }
  setup <- function() {
    if (needs$uses_s4) methods::cacheMetaData(globalenv())
    set_jags(needs$jags)
    options(device = function(...) grDevices::pdf(NULL))
    if (!is.null(own_setup)) own_setup()
  }
  list(ask = ask, fun = fun, setup = setup)
}

# Copies one of this package's functions into `kit`, with those that it calls.
pack_function <- function(name, kit) {
  kit[[name]] <- `environment<-`(get(name), kit)
  for (called in intersect(all.names(body(kit[[name]])), ls(topenv()))) {
    if (is.null(kit[[called]]) && is.function(get(called))) pack_function(called, kit)
  }
}

# The functions above go with base R alone, since loading this package would slow a worker's start.
as_sent <- function(estimator, needs, folder) {
  kit <- new.env(parent = baseenv())
  pack_function("sent_functions", kit)
  words <- unique(c(needs$names, needs$strings[!is.na(needs$strings) & validUTF8(needs$strings)]))
  kit$sent_functions(estimator$fun, estimator$setup, words, needs[c("uses_s4", "reach", "jags")], folder)
}

# The functions that have been sent and not yet tried, by their folders.
untried <- new.env()

# Runs the program so that each function in `folder` fits one data set, and compares its answer with this session's.
try_functions <- function(words, options, folder) {
  force(words)
  folders <- Filter(function(own) startsWith(own, folder), names(untried))
  if (length(folders) == 0) return()
  functions <- mget(folders, untried)
  rm(list = names(untried), envir = untried)
  file.create(file.path(folders, "in trial"))
  # The real call will say what is wrong with the data or the study.
  try(suppressWarnings(suppressMessages(call_program(words, options, folder))), silent = TRUE)
  unlink(file.path(folders, "in trial"))
  for (own in folders[file.exists(file.path(folders, "trial.rds"))]) {
    compare_answers(functions[[own]], readRDS(file.path(own, "trial.rds")))
  }
}

try_study_functions <- function(words, seed, folder) {
  options <- list(replicates = 1, seed = seed, threads = 1, out = file.path(folder, "trial.h5"))
  try_functions(c("run", words), options, folder)
}

# The answer in this session, with the worker's random numbers and off the user's graphics device.
answer_here <- function(sent, trial) {
  without_side_effects(reach = sent$needs$reach, {
    list2env(list(.Random.seed = trial$seed), globalenv())
    grDevices::pdf(NULL)
    suppressMessages(suppressWarnings(sent$ask(trial$data)))
  })
}

is_error <- function(answer) inherits(answer, "error")

same_answer <- function(a, b) {
  if (is_error(a) || is_error(b)) is_error(a) && is_error(b) else isTRUE(all.equal(a, b, 1e-9))
}

# An answer in words, at the first year in which it differs from the other.
tell_answer <- function(answer, other) {
  if (is_error(answer)) return(paste("the error", sQuote(conditionMessage(answer), FALSE)))
  row <- tryCatch(which(abs(answer$run / other$run - 1) > 1e-9)[1], condition = function(e) NA)
  if (is.na(row)) return("its own table")
  sprintf("a run of %.10g for %d", answer$run[row], as.integer(answer$year[row]))
}

compare_answers <- function(sent, trial) {
  here <- answer_here(sent, trial)
  there <- trial$answer
  if (same_answer(here, there)) return()
  if (!same_answer(here, answer_here(sent, trial))) {
    return(warning("The function gives two answers for the same data and seed, so a study of it cannot be repeated.",
                   call. = FALSE))
  }
  text <- paste0("The function does not do the same in another R process. On one data set it gives ",
                 tell_answer(here, there), " in this session, and ", tell_answer(there, here), " there.",
                 left_behind(sent$needs, trial$options), "\nSee ?r_estimator for `variables`, `setup` and `trial`.")
  if (is_error(here) || !is.null(sent$estimator$setup)) warning(text, call. = FALSE) else stop(text, call. = FALSE)
}

# These differ between any console and a script, and change no number.
display_options <- c("browser", "browserNLdisabled", "device", "echo", "editor", "keep.source", "max.print",
                     "menu.graphics", "pager", "pdfviewer", "repos", "showErrorCalls", "warn", "width")

left_behind <- function(needs, options_there) {
  variables <- setdiff(ls(globalenv()), names(needs$globals))
  if (any(variables %in% needs$strings)) variables <- intersect(variables, needs$strings)
  own <- Filter(is.atomic, options())
  differs <- function(name) !identical(own[[name]], options_there[[name]])
  listed <- function(kind, names) {
    if (length(names) > 0) paste0("\n", kind, " that did not go with it: ", toString(names, width = 400))
  }
  paste0(listed("Variables", variables), listed("Options", Filter(differs, setdiff(names(own), display_options))))
}
