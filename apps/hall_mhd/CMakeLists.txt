find_package(fmt REQUIRED)

# A library, so that the tests can read cases too.
file(GLOB sources CONFIGURE_DEPENDS *.cpp)
list(FILTER sources EXCLUDE REGEX "/main.cpp$")
add_library(hall_mhd_model STATIC ${sources})
target_include_directories(hall_mhd_model PUBLIC ${CMAKE_CURRENT_SOURCE_DIR})
target_link_libraries(hall_mhd_model PUBLIC Cartan::driver Cartan::physics PRIVATE fmt::fmt)
cartan_compile_options(hall_mhd_model)
# The work is done in the libraries, and these files compile twice as fast so.
target_compile_options(hall_mhd_model PRIVATE $<$<NOT:$<CONFIG:Debug>>:-O1>)

add_executable(hall-mhd main.cpp)
target_link_libraries(hall-mhd PRIVATE hall_mhd_model)
set_target_properties(hall-mhd PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bin)
cartan_compile_options(hall-mhd)

configure_file(hall-mhd-plot ${PROJECT_BINARY_DIR}/bin/hall-mhd-plot COPYONLY)
file(GLOB plot_modules CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} hall_mhd_plot/*.py)
foreach(module IN LISTS plot_modules)
  configure_file(${module} ${PROJECT_BINARY_DIR}/share/cartan/${module} COPYONLY)
  install(FILES ${module} DESTINATION share/cartan/hall_mhd_plot)
endforeach()
