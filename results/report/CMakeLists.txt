runrecon_library(report COLD FOLDERS draw pages words USES simulation)
