# Reads a runrecon result file as tidy data frames. Needs the package hdf5r.
#
#   source("read_results.R")
#   runs <- read_runs("out/panel.h5")

with_results <- function(path, action) {
  file <- hdf5r::H5File$new(path, mode = "r")
  on.exit(file$close_all())
  if (!identical(hdf5r::h5attributes(file)$format_version, 1L)) {
    stop(path, " is not a runrecon result file of format version 1")
  }
  action(file)
}

# A name as the file spells it in a path.
link_name <- function(name) {
  escapes <- c("%" = "%25", "/" = "%2F", "\\" = "%5C", "\x7f" = "%7F")
  for (unsafe in names(escapes)) name <- gsub(unsafe, escapes[[unsafe]], name, fixed = TRUE)
  sub("^[.]", "%2E", name)
}

# Calls make_rows(file, fits, truth) for each cell in the study's order, and stacks the results.
for_each_cell <- function(path, make_rows) with_results(path, function(file) {
  level <- function(axis) file[[paste0("study/", axis, "s/name")]]$read()
  cells <- rev(expand.grid(estimator = level("estimator"), design = level("design"),
                           scenario = level("scenario"), stringsAsFactors = FALSE))
  do.call(rbind, lapply(seq_len(nrow(cells)), function(i) {
    links <- link_name(unlist(cells[i, ]))
    rows <- make_rows(file, file[[paste(c("fits", links), collapse = "/")]],
                      file[[paste0("truth/", links[1])]])
    data.frame(cells[i, ], rows, row.names = NULL)
  }))
})

# One row for each scenario, design, estimator, replicate and year.
read_runs <- function(path) for_each_cell(path, function(file, fits, truth) {
  years <- file[["year"]]$read()
  # R sees the file's [replicate, year] arrays as [year, replicate], so years change fastest.
  values <- function(group, name) as.vector(group[[name]]$read())
  rows <- data.frame(replicate = rep(file[["replicate"]]$read(), each = length(years)), year = years,
                     status = rep(values(fits, "status"), each = length(years)),
                     run = values(fits, "run"), log_run_se = values(fits, "log_run_se"),
                     true_run = values(truth, "run"), true_escapement = values(truth, "escapement"))
  rows$relative_error <- rows$run / rows$true_run - 1
  rows
})

# One row for each fit. Status 0 is converged.
read_fits <- function(path) for_each_cell(path, function(file, fits, truth) {
  columns <- c("status", "nrmse", "nll", "max_gradient", "on_bounds")
  data.frame(replicate = file[["replicate"]]$read(),
             sapply(columns, function(name) fits[[name]]$read(), simplify = FALSE))
})

# A summary table: overall, by_year, contrasts, failures, ranking or forecasts.
read_summary <- function(path, table = "overall") with_results(path, function(file) {
  tables <- names(file[["summary"]])
  if (!table %in% tables) stop("this study has no table ", table, "; it has ", toString(tables))
  group <- file[[paste0("summary/", table)]]
  columns <- strsplit(hdf5r::h5attr(group, "columns"), ",")[[1]]
  column <- function(name) if (group[[name]]$dims == 0) logical() else group[[name]]$read()
  data.frame(sapply(columns, column, simplify = FALSE))
})
