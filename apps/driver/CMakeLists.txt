find_package(CLI11 REQUIRED)
find_package(fmt REQUIRED)
find_package(Iconv REQUIRED)
find_package(nlohmann_json REQUIRED)
find_package(tomlplusplus REQUIRED)
find_path(CARTAN_MUPARSER_INCLUDE muParser.h REQUIRED)
find_library(CARTAN_MUPARSER_LIBRARY muparser REQUIRED)

cartan_library(driver)
target_include_directories(cartan_driver PRIVATE ${CMAKE_CURRENT_SOURCE_DIR})
target_include_directories(cartan_driver SYSTEM PRIVATE ${CARTAN_MUPARSER_INCLUDE})
# CartanConfig.cmake finds again those that are more than headers.
target_link_libraries(cartan_driver PUBLIC Cartan::timeint
                      PRIVATE fmt::fmt Iconv::Iconv tomlplusplus::tomlplusplus ${CARTAN_MUPARSER_LIBRARY}
                              $<BUILD_INTERFACE:CLI11::CLI11> $<BUILD_INTERFACE:nlohmann_json::nlohmann_json>)
set_source_files_properties(commands/main.cpp PROPERTIES COMPILE_DEFINITIONS CARTAN_VERSION="${PROJECT_VERSION}")

# The work is done in the expressions and the libraries, and the other files compile twice as fast so.
file(GLOB others CONFIGURE_DEPENDS case/*.cpp commands/*.cpp output/*.cpp simulation/*.cpp text/*.cpp)
set_source_files_properties(${others} PROPERTIES COMPILE_OPTIONS $<$<NOT:$<CONFIG:Debug>>:-O1>)

# cartan_plot_program(SCRIPT PACKAGE) puts a program of plots in bin/, and its Python package in share/cartan/.
function(cartan_plot_program script package)
  cmake_path(GET script FILENAME program)
  configure_file(${script} ${PROJECT_BINARY_DIR}/bin/${program} COPYONLY)
  install(PROGRAMS ${script} TYPE BIN)
  cmake_path(GET package FILENAME name)
  file(GLOB modules CONFIGURE_DEPENDS ${package}/*.py)
  file(REMOVE_RECURSE ${PROJECT_BINARY_DIR}/share/cartan/${name})
  file(MAKE_DIRECTORY ${PROJECT_BINARY_DIR}/share/cartan/${name})
  foreach(module IN LISTS modules)
    configure_file(${module} ${PROJECT_BINARY_DIR}/share/cartan/${name}/ COPYONLY)
  endforeach()
  install(FILES ${modules} DESTINATION share/cartan/${name})
endfunction()
cartan_plot_program(plots/cartan-plot plots/cartan_plot)
