runrecon_library(simulation FOLDERS review USES scenarios forecast LINKS TBB::tbb)
