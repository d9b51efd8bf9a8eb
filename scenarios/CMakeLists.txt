runrecon_library(scenarios COLD FOLDERS read rivers USES forecast)
