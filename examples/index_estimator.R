# A simple estimator to copy from: a two-way linear model of ln counts, scaled by the run estimates.
# runrecon gives the path of a data file, and reads the CSV that this prints.
data <- read.csv(commandArgs(trailingOnly = TRUE)[1])
harvest <- rowSums(data[intersect(c("H.Com", "H.Sub", "H.Sports", "H.Test"), names(data))], na.rm = TRUE)
counts <- stack(data[grep("^[wa][.]", names(data))])
counts$year <- data$Year
counts <- droplevels(na.omit(counts))

# ln count = year effect + project effect. Weirs are more precise than aerial surveys.
model <- lm(log(values) ~ 0 + factor(year) + ind, counts, weights = ifelse(grepl("^w", ind), 3, 1))
effect <- match(paste0("factor(year)", data$Year), names(coef(model)))  # NA without counts
log_index <- unname(coef(model)[effect])

# The mean ratio of estimated escapement to the index turns the index into fish.
known <- which(data$In.river > harvest & !is.na(log_index))
if (length(known) < 2) stop("this estimator needs two run estimates")
log_ratio <- log(data$In.river[known] - harvest[known]) - log_index[known]
escapement <- exp(log_index + mean(log_ratio))
run <- harvest + escapement

# A rough standard error: that of the year's index, and that of the scale.
precision <- tapply(weights(model), factor(counts$year, data$Year), sum)
log_escapement_se <- sqrt(sigma(model)^2 / precision + var(log_ratio) / length(known))
write.csv(data.frame(year = data$Year, run, log_run_se = log_escapement_se * escapement / run),
          stdout(), row.names = FALSE)
