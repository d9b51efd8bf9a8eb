# Fits a Bayesian goal with runrecon and with CmdStan, in turn, and compares their effective draws a second.
#   Rscript compare.R RUNRECON life-cycle|mixed-stock STAN_PROGRAM PAIRS
# Times are CPU seconds with the warm-up, and both programs' chains are of one length. Effective draws are the bulk
# ones of the package posterior.
arguments <- commandArgs(trailingOnly = TRUE)
ask <- function(...) read.csv(text = system2(arguments[1], c(...), stdout = TRUE, stderr = FALSE), check.names = FALSE)
cpu <- function() sum(proc.time()[c("user.child", "sys.child")])
usual_maturity <- function(years) matrix(c(0.25, 0.36, 0.35, 0.04), years + 3, 4, byrow = TRUE)

# The table's diagonals are the runs by age. Threes count as fours, and eights as sevens.
life_cycle <- function(name = "kuskokwim-brood-2020") {
  table <- ask("show", name)
  columns <- grep("^age_", names(table), value = TRUE)
  total_age <- sapply(strsplit(sub("age_", "", columns), ".", fixed = TRUE), function(x) sum(as.integer(x)) + 1)
  returned <- mapply(function(column, age) c(rep(NA, age), head(table[[column]], -age)), columns, total_age)
  aged <- 100 * prop.table(t(rowsum(t(returned), pmin(pmax(total_age, 4), 7), na.rm = TRUE)), 1)
  aged[!complete.cases(returned[, total_age %in% 4:7]), ] <- 0
  years <- nrow(table)
  list(name = name, chains = 4, warm_up = 500, transitions = 1000,
       data = list(years = years, ages = 4, oldest = 7, escapement = table$escapement,
                   harvest = table$run - table$escapement, aged = unname(aged)),
       start = list(log_recruits = rep(log(mean(table$run)), years + 3), maturity = usual_maturity(years),
                    rate = 1 - table$escapement / table$run),
       watched = function(raw) cbind(raw[c("lnalpha", "beta", "phi", "sigma")], concentration = raw$scatter^-2))
}

mixed_stock <- function(name = "kuskokwim-stocks-2017") {
  table <- ask("show", name)
  stocks <- setdiff(table$stock, "all")
  table$t <- table$year - min(table$year) + 1
  table$j <- match(table$stock, stocks)
  counts <- table[!is.na(table$escapement), ]
  samples <- table[!is.na(table$age4), ]
  fishery <- table[table$stock == "all", ]
  by_year <- tapply(counts$escapement, list(factor(counts$t, fishery$t), counts$j), sum)
  by_year <- apply(by_year, 2, function(x) replace(x, is.na(x), mean(x, na.rm = TRUE)))
  size <- colMeans(log(by_year))
  years <- nrow(fishery)
  by_stock <- function(raw, theirs, ours) setNames(raw[paste0(theirs, ".", seq_along(stocks))], sprintf(ours, stocks))
  list(name = name, chains = 2, warm_up = 300, transitions = 2000,
       data = list(stocks = length(stocks), years = years, ages = 4, oldest = 7, counts = nrow(counts),
                   samples = nrow(samples), count_year = counts$t, count_stock = counts$j,
                   log_count = log(counts$escapement), count_sd = sqrt(log1p(counts$escapement_cv^2)),
                   log_harvest = log(fishery$harvest), harvest_sd = sqrt(log1p(fishery$harvest_cv^2)),
                   sample_year = samples$t, sample_stock = samples$j,
                   aged = unname(as.matrix(samples[paste0("age", 4:7)])), least_log_s = size - log(1000),
                   most_log_s = log(pmax(mean(rowSums(by_year) + fishery$harvest), 2 * apply(by_year, 2, max)))),
       start = list(log_s = size, log_recruits = matrix(size + 0.5, years + 3, length(stocks), byrow = TRUE),
                    maturity = usual_maturity(years), u = rep(0.5, length(stocks)), rate = rep(0.4, years)),
       watched = function(raw) {
         cbind(raw[c("phi", "sigma", "rho")], concentration = raw$scatter^-2, by_stock(raw, "u", "u_msy[%s]"),
               exp(by_stock(raw, "log_s", "s_msy[%s]")))
       })
}

describe <- function(program, draws, chains, seconds) {
  effective <- sapply(draws, function(x) posterior::ess_bulk(matrix(x, ncol = chains)))
  cat(sprintf("%s: in %.1f s, the slowest parameter, %s, has %.0f effective draws.\n", program, seconds,
              names(which.min(effective)), min(effective)))
  data.frame(median = sapply(draws, median), sd = sapply(draws, sd), rate = effective / seconds)
}

with_stan <- function(case, seed) {
  files <- tempfile(fileext = c(".json", ".json", ".csv"))
  Map(jsonlite::write_json, case[c("data", "start")], files[1:2], auto_unbox = TRUE, digits = NA)
  began <- cpu()
  raw <- do.call(rbind, lapply(seq_len(case$chains), function(chain) {
    words <- sprintf("sample num_warmup=%d num_samples=%d random seed=%d data file=%s init=%s output file=%s",
                     case$warm_up, case$transitions, 10 * seed + chain, files[1], files[2], files[3])
    stopifnot(system2(arguments[3], words, stdout = FALSE, stderr = FALSE) == 0)
    read.csv(files[3], comment.char = "#", colClasses = "numeric")
  }))
  seconds <- cpu() - began
  describe(sprintf("CmdStan, with %.1f%% divergent", 100 * mean(raw$divergent__)), case$watched(raw),
           case$chains, seconds)
}

with_runrecon <- function(case, seed, watched) {
  began <- cpu()
  draws <- ask("goal", case$name, "--method", arguments[2], "--seed", seed, "--threads=1",
               "--table=draws", "--format=csv")
  seconds <- cpu() - began
  describe("runrecon", draws[watched], max(draws$chain), seconds)
}

case <- switch(arguments[2], "life-cycle" = life_cycle(), "mixed-stock" = mixed_stock())
pairs <- sapply(seq_len(as.integer(arguments[4])), function(seed) {
  theirs <- with_stan(case, seed)
  ours <- with_runrecon(case, seed, rownames(theirs))
  gaps <- abs(ours$median - theirs$median) / theirs$sd
  cat(sprintf("The medians differ most for %s, by %.2f posterior SDs.\n", rownames(ours)[which.max(gaps)], max(gaps)))
  c(ratio = min(ours$rate) / min(theirs$rate), gap = max(gaps))
})
cat(sprintf("%s, effective draws a second of the slowest parameter: median ratio %.1f (%.1f to %.1f)\n", arguments[2],
            median(pairs["ratio", ]), min(pairs["ratio", ]), max(pairs["ratio", ])))
if (max(pairs["gap", ]) > 0.5) stop("The two do not agree.")
