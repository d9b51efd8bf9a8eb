# An estimator that starts once and then answers many data sets. To use it for your own model, load
# packages and compile above the function, and replace the function.

# Escapement is the mean ratio of the counts to their projects' means, scaled by the run estimates.
estimate <- function(data) {
  harvest <- rowSums(data[intersect(c("H.Com", "H.Sub", "H.Sports", "H.Test"), names(data))], na.rm = TRUE)
  counts <- as.matrix(data[grep("^[wa][.]", names(data))])
  index <- rowMeans(sweep(counts, 2, colMeans(counts, na.rm = TRUE), "/"), na.rm = TRUE)
  scale <- mean((data$In.river - harvest) / index, na.rm = TRUE)
  if (!is.finite(scale)) stop("this estimator needs a run estimate")
  data.frame(year = data$Year, run = harvest + scale * index)
}

input <- file("stdin", "r")
while (length(request <- readLines(input, 1)) > 0) {
  words <- strsplit(request, " ")[[1]]  # fit SEED LINES
  data <- read.csv(text = readLines(input, as.integer(words[3])))
  set.seed(as.integer(words[2]))
  answer <- tryCatch(estimate(data), error = identity)
  cat("\n")
  if (inherits(answer, "error")) {
    cat("error", words[2], gsub("\n", " ", conditionMessage(answer)), "\n")
  } else {
    write.csv(answer, stdout(), row.names = FALSE)
    cat("end", words[2], "\n")
  }
  flush(stdout())
}
