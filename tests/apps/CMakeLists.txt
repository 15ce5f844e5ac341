add_subdirectory(driver)

# These tests start hall-mhd as a user would, so they do not run under MPI themselves.
find_package(nlohmann_json REQUIRED)
set(cases ${PROJECT_SOURCE_DIR}/apps/hall_mhd/cases)

add_executable(test_app app.cpp commands.cpp survival.cpp)
target_link_libraries(test_app PRIVATE Boost::unit_test_framework nlohmann_json::nlohmann_json Cartan::exodus)
target_compile_definitions(test_app PRIVATE HALL_MHD="$<TARGET_FILE:hall-mhd>" MPIEXEC="${MPIEXEC_EXECUTABLE}"
                           SHIPPED_CASES="${cases}" TEST_DATA="${CMAKE_CURRENT_SOURCE_DIR}/data")
cartan_compile_options(test_app)
target_compile_options(test_app PRIVATE -O0)
add_dependencies(test_app hall-mhd)
add_test(NAME app.commands COMMAND test_app --run_test=commands)
add_test(NAME app.survival COMMAND test_app --run_test=survival)

add_test(NAME app.pictures COMMAND ${CARTAN_PYTHON} -B ${CMAKE_CURRENT_SOURCE_DIR}/test_pictures.py)

set(suites faults steps keys study mesh_tutorial grids)
foreach(suite IN LISTS suites)
  add_test(NAME app.${suite} COMMAND ${CARTAN_PYTHON} -B ${CMAKE_CURRENT_SOURCE_DIR}/test_${suite}.py)
endforeach()
list(TRANSFORM suites PREPEND app.)

set(environment ${CARTAN_MPI_ENVIRONMENT} HALL_MHD=$<TARGET_FILE:hall-mhd> MPIEXEC=${MPIEXEC_EXECUTABLE}
    HALL_MHD_PLOT=${PROJECT_BINARY_DIR}/bin/hall-mhd-plot SHIPPED_CASES=${cases})
set_tests_properties(app.commands app.survival app.pictures ${suites} PROPERTIES TIMEOUT 900
                     ENVIRONMENT "${environment}")

add_subdirectory(em_waves)
