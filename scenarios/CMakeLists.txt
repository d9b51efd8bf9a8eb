runrecon_library(scenarios USES forecast)
