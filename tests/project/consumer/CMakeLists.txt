cmake_minimum_required(VERSION 3.23)
project(Consumer LANGUAGES CXX)

if(CARTAN_URL)
  include(FetchContent)
  FetchContent_Declare(Cartan GIT_REPOSITORY ${CARTAN_URL} GIT_TAG main)
  FetchContent_MakeAvailable(Cartan)
else()
  find_package(Cartan 0.1 REQUIRED)
  find_package(Cartan REQUIRED COMPONENTS physics) # A second search is harmless.
endif()

add_library(model OBJECT main.cpp)
set_target_properties(model PROPERTIES POSITION_INDEPENDENT_CODE ON)
target_link_libraries(model PUBLIC Cartan::mesh Cartan::forms Cartan::operators Cartan::timeint Cartan::physics)
add_executable(consumer)
target_link_libraries(consumer PRIVATE model)

# The same in a shared object, as a Python module would have it.
add_library(module SHARED)
target_link_libraries(module PRIVATE model)
