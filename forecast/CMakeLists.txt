runrecon_library(forecast FOLDERS ages goals life_cycle runs sampler
  USES estimators operating_model LINKS TBB::tbb)
