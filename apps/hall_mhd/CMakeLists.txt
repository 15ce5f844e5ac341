find_package(fmt REQUIRED)

# A library, so that a program can add to the app's model.
add_library(hall_mhd_model STATIC advice.cpp input.cpp model.cpp)
add_library(Cartan::hall_mhd ALIAS hall_mhd_model)
set_target_properties(hall_mhd_model PROPERTIES EXPORT_NAME hall_mhd OUTPUT_NAME cartan_hall_mhd)
target_include_directories(hall_mhd_model PUBLIC $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/include>)
target_link_libraries(hall_mhd_model PUBLIC Cartan::driver Cartan::physics PRIVATE fmt::fmt)
cartan_compile_options(hall_mhd_model)
# The work is done in the libraries, and these files compile twice as fast so.
target_compile_options(hall_mhd_model PRIVATE $<$<NOT:$<CONFIG:Debug>>:-O1>)

add_executable(hall-mhd main.cpp)
target_link_libraries(hall-mhd PRIVATE hall_mhd_model)
set_target_properties(hall-mhd PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bin)
cartan_compile_options(hall-mhd)

cartan_plot_program(hall-mhd-plot hall_mhd_plot)
