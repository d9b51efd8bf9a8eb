file(GLOB terms CONFIGURE_DEPENDS terms/*.cpp)
runrecon_library(estimators
  SOURCES arrowhead.cpp check_model.cpp component.cpp details.cpp external.cpp fit.cpp
          information.cpp likelihoods.cpp model.cpp parameters.cpp problem.cpp year_model.cpp
          ${terms}
          solvers/agency_search.cpp solvers/newton.cpp solvers/nlopt_search.cpp solvers/search.cpp
          solvers/start.cpp
          diagnostics/diagnostics.cpp diagnostics/leave_out.cpp diagnostics/profile.cpp
          diagnostics/retro.cpp diagnostics/starts.cpp
  USES runrecon::datasets
  LINKS PkgConfig::runrecon_nlopt TBB::tbb)
