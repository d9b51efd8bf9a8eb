# Reads a runrecon result file as tidy data frames. This file can be sourced alone, and needs only the package
# hdf5r. It gives read_runs, read_fits, read_summary and read_rivers, each of which takes a result file's path.

with_results <- function(path, action) {
  if (!file.exists(path)) stop("there is no file ", path, call. = FALSE)
  native <- path.expand(path)
  if (!hdf5r::is_hdf5(native)) stop(path, " is not a runrecon result file", call. = FALSE)
  file <- hdf5r::H5File$new(native, mode = "r")
  # close_all() collects garbage, which takes longer than reading.
  on.exit(if (file$get_obj_count() > 1) file$close_all() else file$close())
  if (!file$attr_exists("format_version") || !read_attribute(file, "format_version") %in% 1:3) {
    stop(path, " is not a runrecon result file of format version 1 to 3", call. = FALSE)
  }
  action(file)
}

read_attribute <- function(object, name) {
  attribute <- object$attr_open(name)
  on.exit(attribute$close())
  attribute$read()
}

# R sees the file's [replicate, year] arrays as [year, replicate], so years change fastest.
read_values <- function(group, name) {
  dataset <- group[[name]]
  on.exit(dataset$close())
  values <- if (any(dataset$dims == 0)) logical() else as.vector(dataset$read())
  if (is.character(values)) Encoding(values) <- "UTF-8"
  values
}

# Those of the named datasets that the group has.
read_present <- function(group, names) {
  sapply(intersect(names, names(group)), read_values, group = group, simplify = FALSE)
}

# A name as the file spells it in a path.
link_name <- function(name) {
  escapes <- c("%" = "%25", "/" = "%2F", "\\" = "%5C", "\x7f" = "%7F")
  for (unsafe in names(escapes)) name <- gsub(unsafe, escapes[[unsafe]], name, fixed = TRUE)
  sub("^[.]", "%2E", name)
}

# Calls make_columns(fits, truth) for each cell in the study's order, and stacks the results.
# A column that only some cells have is missing in the others.
stack_cells <- function(file, make_columns) {
  level <- function(axis) read_values(file, paste0("study/", axis, "s/name"))
  cells <- rev(expand.grid(estimator = level("estimator"), design = level("design"),
                           scenario = level("scenario"), stringsAsFactors = FALSE))
  parts <- lapply(seq_len(nrow(cells)), function(i) {
    links <- link_name(unlist(cells[i, ]))
    groups <- list(file[[paste(c("fits", links), collapse = "/")]], file[[paste0("truth/", links[1])]])
    on.exit(for (group in groups) group$close())
    make_columns(groups[[1]], groups[[2]])
  })
  rows <- length(parts[[1]]$replicate)
  stacked <- function(name) {
    unlist(lapply(parts, function(part) if (name %in% names(part)) part[[name]] else rep(NaN, rows)))
  }
  data.frame(lapply(cells, rep, each = rows), sapply(unique(unlist(lapply(parts, names))), stacked, simplify = FALSE))
}

#' Read a result file without the program
#'
#' These give the tables as the file stores them, failed fits included. A `status` of 0 means converged. Summaries
#' also include fits of status 3 (collapsed: the runs follow one series exactly) and 4 (the search stopped before it
#' reached a minimum).
#'
#' @param path A result file.
#' @param table The name of a summary table, such as `"by_year"` or `"contrasts"`.
#' @return A data frame. `read_runs()` has a row for each year of each fit, `read_fits()` for each fit, and
#'   `read_rivers()` for each plausible river (a posterior draw of the river, given the real data).
#' @examplesIf nzchar(find_runrecon(required = FALSE))
#' study <- run_study(list(replicates = 5))
#' head(read_runs(study$path))
#' @export
read_runs <- function(path) {
  runs <- with_results(path, function(file) {
    years <- read_values(file, "year")
    by_year <- function(values) rep(values, each = length(years))
    replicates <- read_values(file, "replicate")
    stack_cells(file, function(fits, truth) {
      true <- function(name) {
        own <- paste0("true_", name)
        if (fits$exists(own)) read_values(fits, own) else read_values(truth, name)
      }
      c(list(replicate = by_year(replicates), year = rep(years, length(replicates)),
             status = by_year(read_values(fits, "status")), run = read_values(fits, "run"),
             log_run_se = read_values(fits, "log_run_se"), true_run = true("run"),
             true_escapement = true("escapement")),
        read_present(fits, c("forecast", "target", "fallback", "first_run", "first_log_run_se", "first_status")))
    })
  })
  runs$relative_error <- runs$run / runs$true_run - 1
  if ("first_run" %in% names(runs)) runs$first_relative_error <- runs$first_run / runs$true_run - 1
  runs
}

#' @rdname read_runs
#' @export
read_fits <- function(path) {
  columns <- c("status", "nrmse", "nll", "max_gradient", "on_bounds", "s_msy", "true_s_msy")
  with_results(path, function(file) {
    replicates <- read_values(file, "replicate")
    stack_cells(file, function(fits, truth) c(list(replicate = replicates), read_present(fits, columns)))
  })
}

#' @rdname read_runs
#' @export
read_summary <- function(path, table = "overall") {
  with_results(path, function(file) {
    tables <- names(file[["summary"]])
    if (!table %in% tables) stop("this study has no table ", table, "; it has ", toString(tables), call. = FALSE)
    group <- file[[paste0("summary/", table)]]
    data.frame(read_present(group, strsplit(read_attribute(group, "columns"), ",")[[1]]))
  })
}

#' @rdname read_runs
#' @export
read_rivers <- function(path) {
  with_results(path, function(file) {
    if (!file$exists("rivers")) stop("this study has no plausible rivers", call. = FALSE)
    scenarios <- read_values(file, "study/scenarios/name")
    do.call(rbind, lapply(scenarios[link_name(scenarios) %in% names(file[["rivers"]])], function(scenario) {
      group <- file[[paste0("rivers/", link_name(scenario))]]
      columns <- read_present(group, strsplit(read_attribute(group, "columns"), ",")[[1]])
      data.frame(scenario = scenario, columns, check.names = FALSE)
    }))
  })
}
