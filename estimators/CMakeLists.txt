runrecon_library(estimators
  FOLDERS diagnostics external layout likelihood likelihood/solvers likelihood/terms state_space
  COLD_FILES aic_comparison cautions check_model details fit_tables model diagnostics/* external/*
  USES datasets
  LINKS PkgConfig::runrecon_nlopt TBB::tbb)
