# Every bundled file is compiled in, so the installed program needs no checkout.
set(bundled "")
set(bundled_paths "")
foreach(kind_and_glob
        study=scenarios/bundled/*.toml model=estimators/bundled/*.toml data=datasets/bundled/*.csv
        ages=forecast/bundled/*.csv river=datasets/rivers/*.toml scenario=scenarios/presets/*.toml
        edition=scenarios/editions/*.toml daily=forecast/test_fisheries/*.csv)
  string(REGEX MATCH "^([a-z]+)=(.*)$" matched ${kind_and_glob})
  file(GLOB paths CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/${CMAKE_MATCH_2})
  list(APPEND bundled_paths ${paths})
  list(TRANSFORM paths PREPEND "${CMAKE_MATCH_1}=")
  list(APPEND bundled ${paths})
endforeach()
list(JOIN bundled "|" bundled)
add_custom_command(
  OUTPUT bundled_files.cpp
  COMMAND ${CMAKE_COMMAND} -DOUTPUT=bundled_files.cpp -DFILES=${bundled}
          -P ${PROJECT_SOURCE_DIR}/cmake/Bundle.cmake
  DEPENDS ${bundled_paths} ${PROJECT_SOURCE_DIR}/cmake/Bundle.cmake
  VERBATIM)

if(WIN32)
  set(system windows)
else()
  set(system posix)
endif()
runrecon_library(support FOLDERS platform platform/${system} SOURCES bundled_files.cpp
                 COLD_FILES bundled encoding files note process settings* switches table* platform/${system}/*
                 LINKS tomlplusplus::tomlplusplus)
