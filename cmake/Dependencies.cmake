# The libraries that runrecon links. The installed package reads this file too.
find_package(PkgConfig REQUIRED)
find_package(fmt REQUIRED)
find_package(TBB REQUIRED)
find_package(tomlplusplus REQUIRED)
if(NOT TARGET PkgConfig::runrecon_hdf5)
  pkg_search_module(runrecon_hdf5 REQUIRED IMPORTED_TARGET hdf5-serial hdf5)
  find_library(RUNRECON_HDF5_HL hdf5_hl HINTS ${runrecon_hdf5_LIBRARY_DIRS} REQUIRED)
  set_property(TARGET PkgConfig::runrecon_hdf5 APPEND PROPERTY INTERFACE_LINK_LIBRARIES
               ${RUNRECON_HDF5_HL})
  pkg_search_module(runrecon_nlopt REQUIRED IMPORTED_TARGET nlopt)
endif()
