# The leapfrog depends on nothing, so its test links nothing else and needs no MPI.
add_executable(test_timeint leapfrog.cpp)
target_include_directories(test_timeint PRIVATE ${PROJECT_SOURCE_DIR}/timeint/include)
target_link_libraries(test_timeint PRIVATE Boost::unit_test_framework)
cartan_compile_options(test_timeint)
target_compile_options(test_timeint PRIVATE -O1)
add_test(NAME timeint COMMAND test_timeint)

cartan_test(steppers SOURCES implicit_midpoint.cpp step_controller.cpp time_stepper.cpp
            LIBRARIES Cartan::timeint RANKS 1 3)
