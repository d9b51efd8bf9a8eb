// The life-cycle model of docs/how-to/goals.md, without drift.
// ln R and the broods' maturities are sampled directly, and the
// densities are vectorised. Brood 1 is that of the first year's oldest fish, so year t spawns brood t + oldest.
data {
  int years, ages, oldest;
  vector[years] escapement, harvest;
  matrix[years, ages] aged;
}
transformed data {
  int broods = years + ages - 1;
  int late = broods - oldest;
  vector[years] log_escapement = log(escapement);
  vector[years] log_harvest = log(harvest);
  vector[years] sample_size = aged * rep_vector(1, ages);
  real log_mean_run = log(mean(escapement + harvest));
}
parameters {
  real<lower=0, upper=4> lnalpha;
  real<lower=0, upper=10 / max(escapement)> beta;
  real<lower=-0.98, upper=0.98> phi;
  real<lower=0, upper=2> sigma;
  real<lower=0.001, upper=1> scatter;
  real<offset=log_mean_run> early_mean;
  real<lower=0, upper=2> early_sd;
  vector<lower=0, upper=1>[years] rate;
  vector<offset=log_mean_run>[broods] log_recruits;
  simplex[ages] expected;
  array[broods] simplex[ages] maturity;
}
model {
  vector[broods] recruits = exp(log_recruits);
  vector[years] runs = rep_vector(0, years);
  for (a in 1:ages) {
    int first = ages - a + 1;
    int last = first + years - 1;
    vector[years] fish = to_vector(maturity[first:last, a]) .* recruits[first:last];
    runs += fish;
    target += dot_product(aged[:, a], log(fish));
  }
  vector[years] log_runs = log(runs);
  vector[years] log_spawners = log_runs + log1m(rate);
  target += -dot_product(sample_size, log_runs);
  log_escapement ~ normal(log_spawners, sqrt(log1p(0.15^2)));
  log_harvest ~ normal(log_runs + log(rate), sqrt(log1p(0.05^2)));
  maturity ~ dirichlet(expected / square(scatter));

  early_mean ~ normal(log_mean_run, 2);
  log_recruits[1:oldest] ~ normal(early_mean, early_sd);
  vector[late] residuals = log_recruits[(oldest + 1):broods]
                           - (log_spawners[1:late] + lnalpha - beta * exp(log_spawners[1:late]));
  target += normal_lupdf(residuals[1] | 0, sigma / sqrt(1 - square(phi)));
  target += normal_lupdf(residuals[2:late] | phi * residuals[1:(late - 1)], sigma);
}
