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

add_executable(consumer main.cpp)
target_link_libraries(consumer PRIVATE Cartan::mesh Cartan::forms Cartan::operators Cartan::timeint
                                       Cartan::physics)
