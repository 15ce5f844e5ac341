cmake_minimum_required(VERSION 3.23)
project(Cartan VERSION 0.1.0 LANGUAGES C CXX
        DESCRIPTION "Structure-preserving models in differential forms, and a Hall MHD solver")

include(GNUInstallDirs)
include(cmake/CartanOptions.cmake)
include(cmake/CartanDependencies.cmake)
if(CARTAN_MISSING)
  message(FATAL_ERROR "${CARTAN_MISSING} On Debian, `make` installs what is needed; see docs/building.md.")
endif()
include(cmake/CartanTargets.cmake)

foreach(library IN LISTS CARTAN_LIBRARIES)
  add_subdirectory(${library})
endforeach()

if(CARTAN_BUILD_APPS)
  add_subdirectory(apps)
endif()

if(CARTAN_INSTALL)
  include(cmake/CartanInstall.cmake)
endif()

if(CARTAN_BUILD_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
