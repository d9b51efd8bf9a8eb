runrecon_library(datasets USES support LINKS csv)
