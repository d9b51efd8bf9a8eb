# Source this to get read_runs, read_fits and read_summary without installing the R package. Needs hdf5r.

source(local({
  # source() keeps this file's path in `ofile`. With chdir = TRUE, its folder is the working one.
  sourced <- unlist(Filter(is.character, lapply(sys.frames(), function(frame) frame$ofile)))
  places <- file.path(c(rev(dirname(as.character(sourced))), ".", "scripts"), "..", "r", "R", "read_file.R")
  if (!any(file.exists(places))) stop("this script needs its checkout; to use it elsewhere, copy r/R/read_file.R")
  places[file.exists(places)][1]
}), local = TRUE)
