# Fits the life-cycle model to kuskokwim-brood-2020 with JAGS and with runrecon, on one core each.
#   Rscript scripts/benchmark/life_cycle.R build/runrecon [SECONDS OF JAGS]
# Effective draws are coda's for both. runrecon's time includes its warm-up and its tables; JAGS's is sampling alone.
arguments <- commandArgs(trailingOnly = TRUE)
program <- arguments[1]
seconds <- if (length(arguments) > 1) as.numeric(arguments[2]) else 180
folder <- dirname(sub("--file=", "", grep("^--file=", commandArgs(), value = TRUE)))
watched <- c("lnalpha", "beta", "phi", "sigma", "concentration")
ask <- function(...) read.csv(text = system2(program, c(...), stdout = TRUE, stderr = FALSE))
cpu <- function() sum(proc.time()[c("user.self", "sys.self", "user.child", "sys.child")])

# The table's diagonals are the runs by age. Threes count as fours, and eights as sevens.
jags_data <- function(table) {
  columns <- grep("^age_", names(table), value = TRUE)
  total_age <- sapply(strsplit(sub("age_", "", columns), ".", fixed = TRUE), function(x) sum(as.integer(x)) + 1)
  years <- nrow(table)
  returned <- mapply(function(column, age) c(rep(NA, age), head(table[[column]], -age)), columns, total_age)
  aged_years <- which(complete.cases(returned[, total_age %in% 4:7]))
  fish <- t(rowsum(t(returned[aged_years, ]), pmin(pmax(total_age, 4), 7), na.rm = TRUE))
  # JAGS needs whole fish, so the largest remainders are rounded up.
  aged <- t(apply(100 * prop.table(fish, 1), 1, function(x) {
    floor(x) + (rank(floor(x) - x, ties.method = "first") <= 100 - sum(floor(x)))
  }))
  list(years = years, ages = 4, oldest = 7, broods = years + 3, brood = outer(seq_len(years) + 7, 4:7, "-"),
       escapement = table$escapement, harvest = table$run - table$escapement, aged = aged, aged_years = aged_years,
       most_spawners = max(table$escapement), log_mean_run = log(mean(table$run)))
}

with_jags <- function(data) {
  starts <- lapply(1:2, function(chain) {
    list(.RNG.name = "base::Mersenne-Twister", .RNG.seed = chain, log_recruits = rep(data$log_mean_run, data$broods),
         scatter = 0.2, part = matrix(colMeans(data$aged) / 4, data$broods, 4, byrow = TRUE))
  })
  model <- rjags::jags.model(file.path(folder, "life_cycle.jags"), data, starts, 2, n.adapt = 1000, quiet = TRUE)
  update(model, 2000, progress.bar = "none")
  draws <- list(NULL, NULL)
  began <- cpu()
  while (cpu() - began < seconds) {
    draws <- Map(rbind, draws, rjags::coda.samples(model, watched, 2000, progress.bar = "none"))
  }
  list(seconds = cpu() - began, chains = draws)
}

with_runrecon <- function() {
  began <- cpu()
  draws <- ask("goal", "kuskokwim-brood-2020", "--method=life-cycle", "--threads=1", "--table=draws", "--format=csv")
  list(seconds = cpu() - began, chains = lapply(split(draws[watched], draws$chain), as.matrix))
}

describe <- function(fit) {
  effective <- coda::effectiveSize(coda::mcmc.list(lapply(fit$chains, coda::mcmc)))[watched]
  draws <- as.data.frame(do.call(rbind, fit$chains))[watched]
  # Newton's method on (1 - x) exp(ln alpha' - x) = 1, where x is beta times S_MSY.
  productivity <- draws$lnalpha + draws$sigma^2 / (2 * (1 - draws$phi^2))
  x <- 1 - exp(-productivity)
  for (i in 1:30) x <- x + (log(1 - x) + productivity - x) / (1 / (1 - x) + 1)
  draws$s_msy <- x / draws$beta
  print(signif(rbind(sapply(draws, quantile, c(0.5, 0.025, 0.975)), effective = c(effective, NA)), 5))
  rates <- c(curve = min(effective[1:4]), all = min(effective)) / fit$seconds
  cat(sprintf("In %.1f s, the slowest of the curve's parameters, and of all, has these effective draws a second:\n",
              fit$seconds))
  print(signif(rates, 3))
  rates
}

cat("runrecon\n")
ours <- describe(with_runrecon())
cat("JAGS\n")
theirs <- describe(with_jags(jags_data(ask("show", "kuskokwim-brood-2020"))))
cat("runrecon over JAGS\n")
print(round(ours / theirs))
