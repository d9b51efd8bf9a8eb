runrecon_library(simulation USES scenarios forecast LINKS TBB::tbb)
