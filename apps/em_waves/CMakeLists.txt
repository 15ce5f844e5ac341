# Builds within Cartan, or by itself against an installed one. docs/tutorial-app.md explains it.
cmake_minimum_required(VERSION 3.23)
if(NOT TARGET Cartan::driver)
  project(EmWaves LANGUAGES CXX)
  find_package(Cartan 0.1 REQUIRED COMPONENTS driver)
endif()

add_executable(em-waves main.cpp)
target_link_libraries(em-waves PRIVATE Cartan::driver)
if(PROJECT_NAME STREQUAL "Cartan")
  set_target_properties(em-waves PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bin)
  cartan_compile_options(em-waves)
  target_compile_options(em-waves PRIVATE $<$<NOT:$<CONFIG:Debug>>:-O1>) # The libraries do the work.
endif()
