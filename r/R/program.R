#' Find the runrecon program
#'
#' The `runrecon` program does this package's work. The binary packages for Windows and Linux include it, so they
#' need no setting up. A package that was installed from the source looks for it on the `PATH`.
#'
#' To use another copy, set the environment variable `RUNRECON` to that file or its folder. To keep the setting, add
#' a line such as `RUNRECON="C:/tools/runrecon.exe"` to the file `~/.Renviron`.
#'
#' @param required Whether a missing program is an error, which says how to get it.
#' @return The program's path, or `""` if it is missing and not required.
#' @examples
#' find_runrecon(required = FALSE)
#' @export
find_runrecon <- function(required = TRUE) {
  named <- Sys.getenv("RUNRECON")
  places <- c(named, file.path(named, c("runrecon.exe", "runrecon")))
  is_windows <- .Platform$OS.type == "windows"
  held <- system.file("program", if (is_windows) "runrecon.exe" else "runrecon", package = "runrecon")
  if (!nzchar(named)) places <- c(held, Sys.which("runrecon"))
  found <- places[is_file(places)]
  if (length(found) > 0) return(full_path(found[[1]]))
  if (!required) return("")
  stop("The runrecon program was not found",
       if (nzchar(named)) paste0(" at ", named, ", which RUNRECON names.") else " on the PATH or in this package.",
       "\nInstall the package that holds it: install.packages(\"runrecon_", utils::packageVersion("runrecon"),
       if (is_windows) "_windows" else "_linux", ".tar.gz\", repos = NULL)",
       "\nThat file comes with each release, and scripts/package.sh in runrecon's source makes it.",
       "\nOr name a program that you have, as from the Windows zip file: Sys.setenv(RUNRECON = \"its/path\")",
       call. = FALSE)
}

is_file <- function(path) file.exists(path) & !dir.exists(path)

full_path <- function(path) enc2utf8(normalizePath(path, winslash = "/", mustWork = FALSE))

# A folder for one call's files, which goes when the calling function ends.
scratch_folder <- function(caller = parent.frame()) {
  folder <- tempfile("runrecon")
  dir.create(folder)
  do.call(on.exit, list(call("unlink", folder, recursive = TRUE), add = TRUE), envir = caller)
  full_path(folder)
}

# list(hindcast_years = 5, force = TRUE) becomes --hindcast-years=5 --force. A vector repeats its flag.
as_flags <- function(options) {
  if (length(options) > 0 && !all_named(options)) stop("Every further option needs a name.", call. = FALSE)
  unlist(Map(function(name, value) {
    flag <- paste0("--", chartr("_", "-", name))
    if (length(value) == 0 || isFALSE(value)) return(NULL)
    if (anyNA(value)) stop("`", name, "` is NA.", call. = FALSE)
    if (isTRUE(value)) return(flag)
    paste0(flag, "=", if (name %in% c("years", "broods")) paste(as_text(value), collapse = ",") else as_text(value))
  }, names(options), options), use.names = FALSE)
}

# A line from the program in R's terms: arguments for flags, and a list's setting for its place in a file.
reword <- function(line, folder) {
  for (path in Filter(function(path) grepl(path, line, fixed = TRUE), dir(folder, "[.]toml$", full.names = TRUE))) {
    settings <- readLines(path, encoding = "UTF-8")
    for (i in seq_along(settings)) {
      line <- sub(sprintf("%s, line %d:", path, i), paste0(settings[i], ":"), line, fixed = TRUE)
    }
  }
  line <- gsub(paste0(folder, "/"), "", sub("^runrecon: (--set )?", "", line), fixed = TRUE)
  line <- gsub(" ?--table(\\s)([a-z_]+)", "\\1$\\2", line)
  flags <- gregexpr("(?<![^ (])--[a-z][a-z-]*", line, perl = TRUE)
  regmatches(line, flags) <- lapply(regmatches(line, flags), function(flag) {
    name <- chartr("-", "_", substring(flag, 3))
    sprintf("`%s%s`", name, ifelse(name %in% c("force", "resume"), " = TRUE", ""))
  })
  line
}

# Shows progress and notes as they come, and returns the other lines once the program has ended.
follow <- function(process, folder) {
  lines <- character()
  shown <- FALSE
  end_progress <- function() {
    if (shown) message("")
    shown <<- FALSE
  }
  on.exit(end_progress())
  while (process$is_incomplete_error()) {
    process$poll_io(200)
    for (line in process$read_error_lines()) {
      if (startsWith(line, "Progress: ")) {
        message("\r", line, appendLF = FALSE)
        shown <- TRUE
        next
      }
      line <- reword(line, folder)
      if (startsWith(line, "Note: ") && !line %in% lines) {
        end_progress()
        message(line)
      }
      lines <- c(lines, line)
    }
  }
  process$wait()
  lines[!grepl("^(Note: |Add --notes |See `runrecon)", lines)]
}

# Windows has no signal to send, so a file asks the program to save its work and stop.
stop_program <- function(process, stop_file, advice) {
  if (!process$is_alive()) return()
  on.exit(process$kill())
  file.create(stop_file)
  deadline <- Sys.time() + if (is.null(advice)) 2 else 60
  while (process$is_alive() && Sys.time() < deadline) {
    process$poll_io(100)
    process$read_error()
  }
  if (!is.null(advice)) message(advice)
}

# processx draws random numbers to name its processes.
keeping_random_stream <- function(code) {
  seed <- mget(intersect(".Random.seed", names(globalenv())), globalenv())
  on.exit({
    rm(list = intersect(".Random.seed", names(globalenv())), envir = globalenv())
    list2env(seed, globalenv())
  })
  code
}

# Outside Windows, processx turns each word into the locale's encoding. That is right for a path, but the program
# reads names and settings as UTF-8.
as_arguments <- function(words) {
  words <- enc2utf8(words)
  is_text <- grepl("^--(set|drop|parameter)=", words) & .Platform$OS.type != "windows"
  replace(words, is_text, `Encoding<-`(words, "unknown")[is_text])
}

# Runs the program without a shell, and returns what it printed. `advice` says how to go on after a stop.
call_program <- function(words, options, folder, advice = NULL) {
  output <- file.path(folder, "output")
  stop_file <- tempfile("stop", folder)
  words <- as_arguments(c(words, as_flags(options)))
  process <- keeping_random_stream(processx::process$new(
    find_runrecon(), words,
    stdout = output, stderr = "|", encoding = "UTF-8", windows_hide_window = TRUE,
    env = c("current", RUNRECON_PROGRESS = "lines", RUNRECON_STOP_FILE = stop_file)
  ))
  on.exit(stop_program(process, stop_file, advice))
  told <- follow(process, folder)
  status <- process$get_exit_status()
  if (status != 0) {
    command <- grep("To go on:$", told)
    if (length(command) > 0) told <- c(sub("To go on:$", "", told[seq_len(command[1])]), advice)
    # The system's loader gives this status for a library that is missing.
    if (status == 127) told <- c(told, paste("It needs", utils::packageDescription("runrecon")$SystemRequirements))
    if (length(told) == 0) told <- c(paste0("The program ended with status ", status, "."), advice)
    stop(paste(sub("^Warning: ", "The fit failed: ", told), collapse = "\n"), call. = FALSE)
  }
  for (line in told[startsWith(told, "Warning: ")]) warning(sub("^Warning: ", "", line), call. = FALSE)
  gsub(paste0(folder, "/"), "", readLines(output, encoding = "UTF-8"), fixed = TRUE)
}

# The program's JSON answer as a list of single values and data frames.
ask_program <- function(kind, words, options, folder) {
  json <- call_program(words, c(options, format = "json"), folder)
  result <- jsonlite::parse_json(paste(json, collapse = "\n"), simplifyVector = TRUE)
  if (is.null(result[["headline"]])) stop("This package needs runrecon 1.1.0 or later.", call. = FALSE)
  # JSON has no type for a missing number, and R's integers overflow in sums of squares.
  as_number <- function(values, name) {
    if (is.character(values)) return(values)
    if (is.null(values)) values <- NA
    if (name == "year") as.integer(values) else as.double(values)
  }
  result <- Map(function(part, name) {
    is_prose <- name %in% c("headline", "answer", "notes", "scorecard_text")
    if (is_prose) return(unname(vapply(as.character(part), reword, "", folder)))
    if (is.list(part)) list2DF(Map(as_number, part, names(part))) else as_number(part, name)
  }, result, names(result))
  if (is.data.frame(result[["draws"]])) class(result$draws) <- c("runrecon_draws", "data.frame")
  new_result(kind, result)
}

new_result <- function(kind, parts) structure(parts, class = c(paste0("runrecon_", kind), "runrecon"))
