# Rscript scripts/lint.R FILE...
# Lints R files, and checks that the package's help pages are those that its comments give.

# Loading the package lets the linter see the functions that one of its files takes from another.
copy <- file.path(tempdir(), "r")
stopifnot(file.copy("r", tempdir(), recursive = TRUE))
suppressMessages(roxygen2::roxygenise(copy, clean = TRUE))
generated <- function(folder) {
  names <- c("NAMESPACE", file.path("man", dir(file.path(folder, "man"))))
  sapply(names, function(name) readLines(file.path(folder, name)), simplify = FALSE)
}
is_current <- identical(generated(copy), generated("r"))
if (!is_current) message("r/man or r/NAMESPACE is out of date. Run: Rscript -e 'roxygen2::roxygenise(\"r\")'")

options(lintr.linter_file = normalizePath(".lintr"))
lints <- lapply(commandArgs(trailingOnly = TRUE), lintr::lint)
for (found in Filter(length, lints)) print(found)
quit(status = as.integer(!is_current || any(lengths(lints) > 0)))
