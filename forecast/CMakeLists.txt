runrecon_library(forecast FOLDERS life_cycle USES estimators operating_model LINKS TBB::tbb)
