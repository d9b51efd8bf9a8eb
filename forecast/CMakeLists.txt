runrecon_library(forecast FOLDERS ages goals life_cycle mixed_stock runs sampler
  USES estimators operating_model LINKS TBB::tbb)
