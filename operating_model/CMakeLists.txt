runrecon_library(operating_model
  SOURCES harvest_sampling.cpp population.cpp productivity.cpp programme.cpp random.cpp sampling.cpp
  USES runrecon::datasets)
