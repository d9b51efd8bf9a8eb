add_subdirectory(report)

# The HDF5 store.
runrecon_library(results COLD_FILES hdf5_tables hdf5_text header stored_report
  USES report LINKS PkgConfig::runrecon_hdf5 TBB::tbb)
set_source_files_properties(header.cpp PROPERTIES
  COMPILE_DEFINITIONS RUNRECON_VERSION="${PROJECT_VERSION}")
