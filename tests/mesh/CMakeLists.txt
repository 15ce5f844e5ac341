cartan_test(mesh RANKS 1 2 3
            SOURCES box.cpp connectivity.cpp inspect.cpp periodic.cpp polynomials.cpp refine.cpp refusals.cpp
                    side_sets.cpp)

if(EXISTS ${CMAKE_CURRENT_SOURCE_DIR}/exodus/CMakeLists.txt)
  add_subdirectory(exodus)
endif()
