runrecon_library(simulation FOLDERS annual judging plan review scoring
  COLD_FILES annual/* judging/* phrases plan/writer review/*
  USES scenarios forecast LINKS TBB::tbb)
