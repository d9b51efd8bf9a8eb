runrecon_library(estimators
  FOLDERS diagnostics solvers state_space terms
  USES datasets
  LINKS PkgConfig::runrecon_nlopt TBB::tbb)
