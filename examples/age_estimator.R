# An estimator that uses age samples. The fives and sixes of a run are the broods whose fours and fives came the
# year before, so the ages of two years tell how much the run changed between them, apart from any count.
data <- read.csv(commandArgs(trailingOnly = TRUE)[1])
harvest <- rowSums(data[intersect(c("H.Com", "H.Sub", "H.Sports", "H.Test"), names(data))], na.rm = TRUE)

# First from the counts alone: their mean ratio to their projects' means, scaled by the run estimates.
counts <- as.matrix(data[grep("^[wa][.]", names(data))])
index <- rowMeans(sweep(counts, 2, colMeans(counts, na.rm = TRUE), "/"), na.rm = TRUE)
log_run <- log(harvest + index * mean((data$In.river - harvest) / index, na.rm = TRUE))

if ("age5" %in% names(data)) {
  ages <- data[grep("^age", names(data))]
  # ln(run this year / run last year) = ln(siblings' share last year / their share this year) + a constant.
  younger <- (ages$age4 + ages$age5) / rowSums(ages)
  older <- (ages$age5 + ages$age6) / rowSums(ages)
  change <- log(head(younger, -1) / older[-1])
  known <- which(is.finite(change) & is.finite(diff(log_run)))
  change <- change[known] - mean(change[known] - diff(log_run)[known])

  # Least squares on both, with rough SDs of 0.4 / sqrt(projects) for the counts and 0.15 for a change.
  counted <- which(is.finite(log_run))
  years <- diag(nrow(data))
  fit <- lm.wfit(rbind(years[counted, ], diff(years)[known, ])[, counted], c(log_run[counted], change),
                 c(rowSums(!is.na(counts))[counted] / 0.4^2, rep(1 / 0.15^2, length(known))))
  log_run[counted] <- pmax(coef(fit), log(harvest[counted]))
}
write.csv(data.frame(year = data$Year, run = ifelse(is.finite(log_run), exp(log_run), NA)), stdout(), row.names = FALSE)
