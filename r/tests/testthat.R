library(testthat)
library(runrecon)

test_check("runrecon")
