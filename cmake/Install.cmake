include(CMakePackageConfigHelpers)

# runrecon::runrecon is the whole library.
add_library(runrecon_all INTERFACE)
add_library(runrecon::runrecon ALIAS runrecon_all)
set_target_properties(runrecon_all PROPERTIES EXPORT_NAME runrecon)
target_link_libraries(runrecon_all INTERFACE runrecon::driver)
target_include_directories(runrecon_all INTERFACE
  $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>
  $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
install(TARGETS runrecon_all EXPORT runrecon)
install(CODE "
  set(source \"${PROJECT_SOURCE_DIR}\")
  set(destination \"${CMAKE_INSTALL_INCLUDEDIR}/runrecon\")
  cmake_path(ABSOLUTE_PATH destination BASE_DIRECTORY \"\${CMAKE_INSTALL_PREFIX}\")
  include(\"${PROJECT_SOURCE_DIR}/cmake/InstallHeaders.cmake\")")

set(package_dir ${CMAKE_INSTALL_LIBDIR}/cmake/runrecon)
install(EXPORT runrecon NAMESPACE runrecon:: FILE runreconTargets.cmake DESTINATION ${package_dir})
write_basic_package_version_file(runreconConfigVersion.cmake COMPATIBILITY AnyNewerVersion)
install(FILES cmake/runreconConfig.cmake cmake/Dependencies.cmake
              ${PROJECT_BINARY_DIR}/runreconConfigVersion.cmake
        DESTINATION ${package_dir})

set(share_dir ${CMAKE_INSTALL_DATADIR}/runrecon)
install(FILES scripts/read_results.py DESTINATION ${share_dir}/scripts)
install(FILES r/R/read_file.R DESTINATION ${share_dir}/scripts RENAME read_results.R)
install(PROGRAMS scripts/slurm_submit.sh DESTINATION ${share_dir}/scripts)
install(DIRECTORY examples DESTINATION ${share_dir})
install(FILES README.md LICENSE NOTICE CITATION.cff TYPE DOC)
install(DIRECTORY docs TYPE DOC)

set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGE_CONTACT "The runrecon maintainers")
set(CPACK_STRIP_FILES ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION science)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
# Only programs that link the library need these.
set(CPACK_DEBIAN_PACKAGE_SUGGESTS
    "pkg-config, libcsv-dev, libfmt-dev, libhdf5-dev, libnlopt-dev, libtbb-dev, libtomlplusplus-dev")
include(CPack)
