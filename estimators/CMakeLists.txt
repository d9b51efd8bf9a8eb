runrecon_library(estimators
  FOLDERS diagnostics solvers terms
  USES datasets
  LINKS PkgConfig::runrecon_nlopt TBB::tbb)
