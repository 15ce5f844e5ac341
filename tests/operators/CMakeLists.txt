cartan_test(operators SOURCES calculus_test.cpp linear_system_test.cpp packed_moves_test.cpp solver_test.cpp units_test.cpp
            LIBRARIES Cartan::operators RANKS 1 2 3)
# The kernels' own headers are private to the library.
target_include_directories(test_operators PRIVATE ${PROJECT_SOURCE_DIR}/operators)

add_subdirectory(backends)
add_subdirectory(language)
add_subdirectory(planar)
add_subdirectory(solve)
add_subdirectory(preconditioners)
