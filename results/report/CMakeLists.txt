runrecon_library(report USES simulation)
