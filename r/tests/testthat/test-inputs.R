test_that("a missing program is explained", {
  withr::local_envvar(RUNRECON = "no/such/program")
  expect_error(reconstruct("kuskokwim-2020"), "no/such/program, which RUNRECON names.*zip file")
  skip_if(nzchar(system.file("program", package = "runrecon")), "this package holds the program")
  withr::local_envvar(RUNRECON = "", PATH = "")
  expect_error(run_study("panel"), "not found on the PATH.*install.packages.*Sys.setenv")
})

test_that("a list becomes settings, whatever the session's options are", {
  withr::local_options(OutDec = ",", digits = 3, scipen = -5)
  expect_equal(toml_lines(list(
    replicates = 1e5, skipped = NULL, operating_model.process.sd = 1 / 3, escapement_goal = numeric(),
    designs = list(v1.2 = list(add = list(w.new = list(years = "2021-")), drop = c("a", "C:\\b\"")), all = list()),
    plan.costs = c("type=weir" = 0.1), scaler_changes = list(list(from = 2014, on = TRUE))
  )), c(
    "replicates = 100000", "operating_model.process.sd = 0.33333333333333331", "escapement_goal = []",
    'designs."v1.2".add."w.new".years = "2021-"', 'designs."v1.2".drop = ["a", "C:\\\\b\\""]',
    "designs.all = {}",
    'plan.costs."type=weir" = 0.1', "scaler_changes = [{from = 2014, on = true}]"
  ))
  expect_equal(toml_lines(list(plan.every = list(w.kog = 1:2))), 'plan.every."w.kog" = [1, 2]')
  expect_equal(as_flags(list(years = c(2000, 2010))), "--years=2000,2010")
  expect_error(toml_lines(list(seed = NA)), "`seed` cannot be NA")
  expect_error(toml_lines(list(designs = list(a = list(), list()))), "needs a name in `designs`")
})
