# Fits an R function to one data set after another, by the protocol of `external.persistent`.
# Nothing here is global, so that the function's own variables cannot clash with it.
local(envir = new.env(parent = asNamespace("utils")), {
  requests <- file("stdin", "r")
  answers <- stdout()
  sink(nullfile())

  load_function <- function(folder) {
    packages <- readRDS(file.path(folder, "packages.rds"))
    .libPaths(packages$paths)
    for (package in rev(packages$attached)) require(package, character.only = TRUE, quietly = TRUE)
    saved <- readRDS(file.path(folder, "function.rds"))
    options(saved$options)
    list2env(saved$globals, globalenv())
    for (path in saved$libraries) dyn.load(path)
    set.seed(1)
    if (!is.null(saved$setup)) saved$setup()
    saved$fun
  }

  # read.csv and write.csv take longer than a quick estimator does.
  read_data <- function(lines) {
    header <- scan(requests, "", nlines = 1, sep = ",", quote = "\"", quiet = TRUE, encoding = "UTF-8")
    cells <- scan(requests, 0, nlines = lines - 1, sep = ",", quiet = TRUE)
    stopifnot(length(cells) == length(header) * (lines - 1))
    columns <- split(cells, gl(length(header), 1, labels = header))
    columns$Year <- as.integer(columns$Year)
    list2DF(columns)
  }

  as_csv <- function(answer) {
    if (!is.list(answer) || !all(c("year", "run") %in% tolower(names(answer)))) {
      stop("the function must return a data frame with the columns year and run")
    }
    if (any(lengths(answer) != length(answer[[1]]))) stop("the function's columns differ in length")
    fields <- lapply(answer, function(x) if (is.double(x)) sprintf("%.17g", x) else as.character(x))
    c(paste(names(answer), collapse = ","), do.call(paste, c(unname(fields), sep = ",")))
  }

  fun <- suppressMessages(load_function(dirname(commandArgs(trailingOnly = TRUE)[1])))
  while (length(request <- readLines(requests, 1)) > 0) {
    words <- strsplit(request, " ", fixed = TRUE)[[1]]
    data <- read_data(as.integer(words[3]))
    set.seed(as.integer(words[2]))
    reply <- tryCatch(
      c(as_csv(suppressMessages(suppressWarnings(fun(data)))), paste("end", words[2])),
      error = function(error) paste("error", words[2], gsub("\\s+", " ", conditionMessage(error)))
    )
    writeLines(c("", reply), answers)
    flush(answers)
  }
})
