# The libraries that runrecon links. The installed package reads this file too.
find_package(PkgConfig REQUIRED)
find_package(fmt REQUIRED)
find_package(Threads REQUIRED)
find_package(TBB REQUIRED)
if(WIN32)
  add_library(tomlplusplus::tomlplusplus INTERFACE IMPORTED)  # used as headers alone
else()
  find_package(tomlplusplus REQUIRED)
endif()
if(NOT TARGET PkgConfig::runrecon_hdf5)
  # 1.10.7 brought H5Pset_file_locking.
  pkg_search_module(runrecon_hdf5 REQUIRED IMPORTED_TARGET hdf5-serial>=1.10.7 hdf5>=1.10.7)
  find_library(RUNRECON_HDF5_HL hdf5_hl HINTS ${runrecon_hdf5_LIBRARY_DIRS} REQUIRED)
  set_property(TARGET PkgConfig::runrecon_hdf5 PROPERTY INTERFACE_LINK_LIBRARIES
               ${RUNRECON_HDF5_HL} ${runrecon_hdf5_LINK_LIBRARIES})
  pkg_search_module(runrecon_nlopt REQUIRED IMPORTED_TARGET nlopt)
endif()
