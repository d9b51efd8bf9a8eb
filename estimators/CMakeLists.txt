runrecon_library(estimators
  FOLDERS diagnostics external layout likelihood likelihood/solvers likelihood/terms state_space
  USES datasets
  LINKS PkgConfig::runrecon_nlopt TBB::tbb)
