add_library(cartan_test_physics STATIC runs.cpp solutions.cpp)
target_link_libraries(cartan_test_physics PUBLIC Cartan::physics Cartan::timeint Boost::unit_test_framework)
cartan_compile_options(cartan_test_physics)
target_compile_options(cartan_test_physics PRIVATE -O1)

cartan_test(physics SOURCES independence.cpp invariants.cpp diagnostics/helicity.cpp problem/topology.cpp start/start.cpp
            LIBRARIES cartan_test_physics cartan_test_exodus RANKS 1 2 3)
cartan_test(physics_accuracy SOURCES convergence.cpp phenomena.cpp dual_field/stability.cpp equations/flows.cpp
                                     equations/resistivity.cpp
            LIBRARIES cartan_test_physics cartan_test_exodus RANKS 1)
cartan_test(midpoint SOURCES midpoint/all_parts.cpp midpoint/steps.cpp LIBRARIES cartan_test_physics RANKS 1 2)
