find_package(fmt REQUIRED)

add_executable(cartan-kernels kernels.cpp)
target_link_libraries(cartan-kernels PRIVATE Cartan::operators fmt::fmt)
# It times the kernels themselves, whose headers are private to the library.
target_include_directories(cartan-kernels PRIVATE ${PROJECT_SOURCE_DIR}/operators)
set_target_properties(cartan-kernels PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bin)
cartan_compile_options(cartan-kernels)

add_library(count_messages MODULE count_messages.cpp)
target_link_libraries(count_messages PRIVATE MPI::MPI_CXX)
set_target_properties(count_messages PROPERTIES LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bin)
cartan_compile_options(count_messages)
