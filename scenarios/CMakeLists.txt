runrecon_library(scenarios FOLDERS read rivers USES forecast)
