runrecon_library(operating_model USES datasets)
