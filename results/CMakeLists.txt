runrecon_library(results
  SOURCES contrast.cpp digest.cpp hdf5.cpp header.cpp measures.cpp medians.cpp results.cpp
          store_reader.cpp store_writer.cpp summary.cpp tally.cpp
          report/canvas.cpp report/chart.cpp report/diagnostic_report.cpp report/fit_report.cpp
          report/page.cpp report/study_charts.cpp report/study_report.cpp
  USES runrecon::scenarios runrecon::forecast
  LINKS PkgConfig::runrecon_hdf5 TBB::tbb)
set_source_files_properties(header.cpp PROPERTIES
  COMPILE_DEFINITIONS RUNRECON_VERSION="${PROJECT_VERSION}")
