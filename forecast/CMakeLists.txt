runrecon_library(forecast
  SOURCES age_forecast.cpp age_table.cpp brood.cpp forecast.cpp regression.cpp run_forecast.cpp
  USES runrecon::datasets)
