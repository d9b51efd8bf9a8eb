runrecon_library(forecast USES datasets)
