runrecon_library(simulation FOLDERS annual plan review scoring USES scenarios forecast LINKS TBB::tbb)
