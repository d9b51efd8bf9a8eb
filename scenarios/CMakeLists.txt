runrecon_library(scenarios
  SOURCES design_reader.cpp record.cpp scenario_reader.cpp study.cpp study_file.cpp
          study_notes.cpp sweep.cpp
  USES runrecon::operating_model runrecon::estimators)
