// The mixed-stock model with a shared covariance, and a Ricker curve that never levels off. ln R and the
// broods' maturities are sampled directly, and the densities are vectorised.
data {
  int stocks, years, ages, oldest, counts, samples;
  array[counts] int count_year, count_stock;
  vector[counts] log_count, count_sd;
  vector[years] log_harvest, harvest_sd;
  array[samples] int sample_year, sample_stock;
  matrix[samples, ages] aged;
  vector[stocks] least_log_s, most_log_s;
}
transformed data {
  int broods = years + ages - 1;
  int late = broods - oldest;
  array[counts] int count_cell;
  array[samples] int sample_cell;
  for (i in 1:counts) count_cell[i] = count_year[i] + years * (count_stock[i] - 1);
  for (i in 1:samples) sample_cell[i] = sample_year[i] + years * (sample_stock[i] - 1);
}
parameters {
  real<lower=-0.99, upper=0.99> phi;
  real<lower=0, upper=2> sigma;
  real<lower=-0.05, upper=1> rho;
  real<lower=0.03, upper=1> scatter;
  vector<lower=0.01, upper=0.99>[stocks] u;
  vector<lower=least_log_s, upper=most_log_s>[stocks] log_s;
  vector<lower=0, upper=1>[years] rate;
  matrix[broods, stocks] log_recruits;
  simplex[ages] expected;
  array[broods] simplex[ages] maturity;
}
model {
  vector[stocks] log_alpha = u - log1m(u);
  vector[stocks] beta = u ./ exp(log_s);
  matrix[broods, stocks] recruits = exp(log_recruits);
  matrix[years, stocks] runs = rep_matrix(0, years, stocks);
  for (a in 1:ages) {
    int first = ages - a + 1;
    int last = first + years - 1;
    matrix[years, stocks] fish = diag_pre_multiply(to_vector(maturity[first:last, a]), recruits[first:last]);
    runs += fish;
    target += dot_product(aged[:, a], log(to_vector(fish)[sample_cell]));
  }
  target += -dot_product(aged * rep_vector(1, ages), log(to_vector(runs)[sample_cell]));
  matrix[years, stocks] spawners = diag_pre_multiply(1 - rate, runs);
  matrix[years, stocks] log_spawners = log(spawners);
  log_count ~ normal(to_vector(log_spawners)[count_cell], count_sd);
  log_harvest ~ normal(log(rate .* (runs * rep_vector(1, stocks))), harvest_sd);
  maturity ~ dirichlet(expected / square(scatter));

  matrix[broods, stocks] residuals = log_recruits - append_row(
    rep_matrix(log(log_alpha ./ beta)', oldest),
    log_spawners[1:late] + rep_matrix(log_alpha', late) - diag_post_multiply(spawners[1:late], beta));
  matrix[broods, stocks] shocks = append_row(residuals[1], residuals[2:broods] - phi * residuals[1:(broods - 1)]);
  real together = square(sigma) * (1 + (stocks - 1) * rho);
  real apart = square(sigma) * (1 - rho);
  real of_means = dot_self(shocks * rep_vector(1, stocks)) / stocks;
  target += -0.5 * (broods * (log(together) + (stocks - 1) * log(apart)) + of_means / together
                    + (dot_self(to_vector(shocks)) - of_means) / apart);
}
