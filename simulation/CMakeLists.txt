runrecon_library(simulation FOLDERS annual judging plan review scoring USES scenarios forecast LINKS TBB::tbb)
