include(CMakeDependentOption)

option(CARTAN_BUILD_APPS "Build hall-mhd and the examples" ${PROJECT_IS_TOP_LEVEL})
cmake_dependent_option(CARTAN_BUILD_TESTS "Build the tests" ${PROJECT_IS_TOP_LEVEL} CARTAN_BUILD_APPS OFF)
option(CARTAN_INSTALL "Add the rules to install and package Cartan" ${PROJECT_IS_TOP_LEVEL})
option(CARTAN_NATIVE "Use this machine's vector width; turn off for a portable build" ON)
option(CARTAN_SANITIZE "Build with AddressSanitizer and UBSan" OFF)
option(CARTAN_WERROR "Treat warnings as errors" OFF)

if(PROJECT_IS_TOP_LEVEL)
  set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
  if(NOT CMAKE_BUILD_TYPE)
    set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
  endif()
endif()

# Teuchos 13 does not compile as C++20. These hold for Cartan's folders only.
set(CMAKE_CXX_STANDARD 17)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
