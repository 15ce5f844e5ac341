cmake_minimum_required(VERSION 3.23)
project(Cartan VERSION 0.1.0 LANGUAGES C CXX)

list(APPEND CMAKE_MODULE_PATH ${PROJECT_SOURCE_DIR}/cmake)
include(CartanOptions)
include(CartanDependencies)
include(CartanTargets)

add_subdirectory(mesh)
add_subdirectory(forms)
add_subdirectory(operators)
add_subdirectory(timeint)
add_subdirectory(physics)
add_subdirectory(apps)

if(CARTAN_BUILD_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
