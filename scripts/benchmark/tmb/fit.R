# Rscript fit.R TEMPLATE.tmb BUILD_FOLDER DATA.csv...
# Fits each file with TMB and nlminb, and prints the times and the objective as CSV.
# Compiling the template and preparing the data are not timed. Only the state-space fit makes
# standard errors, and it prints its runs too.
suppressMessages(library(TMB))
arguments <- commandArgs(trailingOnly = TRUE)
template <- sub("[.]tmb$", "", basename(arguments[1]))
source_file <- file.path(arguments[2], paste0(template, ".cpp"))
if (!file.exists(source_file) || !identical(readLines(source_file), readLines(arguments[1]))) {
  invisible(file.copy(arguments[1], source_file, overwrite = TRUE))
}
compile_call <- sprintf("TMB::compile('%s', '-O2', safebounds = FALSE)", source_file)
stopifnot(system2("Rscript", c("-e", shQuote(compile_call)), stdout = FALSE, stderr = FALSE) == 0)
dyn.load(dynlib(file.path(arguments[2], template)))

# One row for each year and week, with the season's tail pooled into week 8.
fishery_weeks <- function(table) {
  weekly <- function(prefix, weeks) as.matrix(table[paste0(prefix, weeks)])
  pooled <- function(prefix, last) cbind(weekly(prefix, 3:7), rowSums(weekly(prefix, 8:last)))
  share <- apply(pooled("rpw.", 10), 2, function(x) replace(x, is.na(x), mean(x, na.rm = TRUE)))
  gear <- cbind(weekly("cfw.", 3:7), pmax(table$cfw.8, table$cfw.9))
  data.frame(year = c(row(share)) - 1, share = c(share), catch = c(pooled("chw.", 9)),
             effort = c(pooled("cew.", 9)), gear = c(replace(gear, gear == 5, 3)))
}

# The lognormal model's data as one list of indices, with the state-space model's penalties.
# A column `mr` is an estimate of a share of the escapement.
as_state_space <- function(data, run, log_k, table) {
  part <- which(!is.na(table$mr))
  gear <- match(data$cpue_gear, unique(data$cpue_gear))
  series <- c(data$count_project, length(log_k) + gear - 1)
  year <- c(data$count_year, data$cpue_year)
  sorted <- order(series, year)
  counted <- (seq_along(run) - 1) %in% data$count_year
  centre <- c(log(c(0.15, 0.45, 0.3, 0.3, 0.15, 0.1, 0.15, 0.4)), 1, 1, 0)
  list(data = c(data[c("harvest", "log_estimate", "estimate_variance", "estimate_year")], list(
    guarded_escapement = data$harvest / ifelse(counted, 99, 9),
    log_index = c(data$log_count, data$log_cpue)[sorted], index_year = year[sorted],
    index_series = series[sorted], index_type = c(data$count_type, 0 * gear + 2)[sorted],
    log_part = log(as.numeric(table$mr[part])), part_year = part - 1,
    part_variance = log1p((table$mr.sd[part] / table$mr[part])^2),
    penalty_centre = centre, penalty_sd = c(rep(0.7, 7), 1, 1, 1, 0.5))),
    start = list(theta = centre, z = log(run - data$harvest), mu = mean(log(run)),
                 log_scale = c(-log_k, rep(-10, max(gear)), if (length(part) > 0) 0),
                 drift = 0 * year, common = 0 * run, survey = 0 * run))
}

prepare <- function(table) {
  harvest <- rowSums(table[grep("^H[.]", names(table))], na.rm = TRUE)
  counts <- as.matrix(table[grep("^[wa][.]", names(table))])
  counts[, colSums(!is.na(counts)) < 2] <- NA  # runrecon leaves a lone count out too
  least <- harvest + pmax(1, rowSums(table[colnames(counts)], na.rm = TRUE))
  counts <- counts[, colSums(!is.na(counts)) > 0]
  seen <- which(!is.na(counts), arr.ind = TRUE)
  estimated <- which(!is.na(table$In.river))
  weeks <- fishery_weeks(table)

  # Start from each year's mean standardised count, scaled to the run estimates.
  index <- rowMeans(sweep(counts, 2, colMeans(counts, na.rm = TRUE), "/"), na.rm = TRUE)
  index[is.nan(index)] <- 1
  scale <- sum(pmax(table$In.river - harvest, least - harvest)[estimated]) / sum(index[estimated])
  run <- harvest + scale * index
  data <- list(harvest = harvest, count_year = seen[, 1] - 1, count_project = seen[, 2] - 1,
               estimate_year = estimated - 1)
  log_k <- colMeans(log((run - harvest) / counts), na.rm = TRUE)

  if (template != "negbin") {
    fished <- weeks[weeks$gear %in% c(1, 3) & weeks$effort > 0, ]
    annual <- aggregate(cbind(cpue = catch / effort, share) ~ year + gear, fished, sum)
    annual <- annual[annual$cpue > 0, ]
    data <- c(data, list(
      log_count = log(counts[seen]), count_type = 1 * startsWith(colnames(counts), "a.")[seen[, 2]],
      log_cpue = log(annual$cpue / annual$share), cpue_year = annual$year,
      cpue_gear = (annual$gear - 1) / 2, log_estimate = log(table$In.river[estimated]),
      estimate_variance = log1p((table$In.river.sd / table$In.river)[estimated]^2)))
    rest <- list(log_q = c(-9.5, -10), log_cv = rep(-0.7, 3))
  } else {
    fished <- weeks[weeks$gear %in% 1:3 & weeks$catch > 0 & weeks$share > 0, ]
    needed <- tapply(fished$catch / fished$share, factor(fished$year, seq_along(run) - 1), max)
    least <- pmax(least, needed * (1 + 1e-9), na.rm = TRUE)
    data <- c(data, list(
      count = counts[seen], catch_per_share = fished$catch / fished$share,
      log_effort = log(fished$effort), week_year = fished$year, week_gear = fished$gear - 1,
      estimate = table$In.river[estimated], estimate_sd = table$In.river.sd[estimated]))
    rest <- list(log_q = c(-9.5, -11, -10), log_size = rep(1, ncol(counts)), log_sd = rep(-0.5, 3))
  }
  if (template == "state_space") return(as_state_space(data, run, log_k, table))
  start <- c(list(log_run = log(pmax(run, 1.05 * least)), log_k = log_k), rest)
  family <- rep(names(start), lengths(start))
  lower <- c(log_run = 0, log_k = -40, log_q = -40, log_cv = -10, log_size = -3, log_sd = -10)[family]
  upper <- c(log_run = 25, log_k = 40, log_q = 40, log_cv = 1, log_size = 5, log_sd = 3)[family]
  lower[family == "log_run"] <- log(least)
  list(data = data, start = start, lower = lower, upper = upper)
}

fit_file <- function(file) {
  input <- prepare(read.csv(file))
  started <- Sys.time()
  objective <- TMB::MakeADFun(input$data, input$start, DLL = template, silent = TRUE)
  taped <- Sys.time()
  optimum <- nlminb(objective$par, objective$fn, objective$gr, lower = input$lower,
                    upper = input$upper, control = list(eval.max = 2000, iter.max = 1000))
  ended <- Sys.time()
  data.frame(file, tape_seconds = as.numeric(taped - started, units = "secs"),
             seconds = as.numeric(ended - taped, units = "secs"), nll = optimum$objective)
}

fit_state_space <- function(file) {
  input <- prepare(read.csv(file))
  started <- Sys.time()
  objective <- TMB::MakeADFun(input$data, input$start, random = setdiff(names(input$start), "theta"),
                              DLL = template, silent = TRUE)
  taped <- Sys.time()
  optimum <- nlminb(objective$par, objective$fn, objective$gr)
  report <- TMB::sdreport(objective, optimum$par)
  ended <- Sys.time()
  z <- names(report$par.random) == "z"
  escapement <- exp(report$par.random[z])
  run <- escapement + input$data$harvest
  data.frame(file, tape_seconds = as.numeric(taped - started, units = "secs"),
             seconds = as.numeric(ended - taped, units = "secs"), nll = optimum$objective,
             runs = paste(run, collapse = " "),
             log_run_se = paste(sqrt(report$diag.cov.random[z]) * escapement / run, collapse = " "))
}

files <- arguments[-(1:2)]
if (template == "state_space") fit_file <- fit_state_space
for (file in head(files, 3)) fit_file(file)  # lets R compile its functions first
write.csv(do.call(rbind, lapply(files, fit_file)), stdout(), row.names = FALSE)
