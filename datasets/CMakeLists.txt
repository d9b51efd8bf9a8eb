runrecon_library(datasets COLD_FILES *reader age_names long_table river sheet* slips USES support LINKS csv)
