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

cartan_plot_program(hall-mhd-plot hall_mhd_plot)
