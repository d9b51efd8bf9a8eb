runrecon_library(simulation FOLDERS plan review scoring USES scenarios forecast LINKS TBB::tbb)
