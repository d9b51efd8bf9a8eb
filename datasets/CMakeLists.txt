runrecon_library(datasets
  SOURCES admb_reader.cpp dataset.cpp fishery_reader.cpp reader.cpp river.cpp selection.cpp
          sheet.cpp sheet_parser.cpp writer.cpp
  USES runrecon::support
  LINKS csv)
