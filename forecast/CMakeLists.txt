runrecon_library(forecast FOLDERS ages goals life_cycle mixed_stock runs sampler
  COLD_FILES ages/* */data life_cycle/reader runs/answer runs/daily_table runs/dates sampler/tables
  USES estimators operating_model LINKS TBB::tbb)
