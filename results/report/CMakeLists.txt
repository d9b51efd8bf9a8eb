runrecon_library(report FOLDERS draw pages words USES simulation)
