find_package(Boost REQUIRED COMPONENTS unit_test_framework)
# Debian's Python modules belong to /usr/bin/python3, which need not be the first on the PATH.
find_program(CARTAN_PYTHON python3 HINTS /usr/bin REQUIRED)

add_library(cartan_test_main OBJECT support/main.cpp)
target_link_libraries(cartan_test_main PUBLIC Cartan::mesh Boost::unit_test_framework)
target_include_directories(cartan_test_main PUBLIC ${CMAKE_CURRENT_SOURCE_DIR})
cartan_compile_options(cartan_test_main)

set(CARTAN_MPI_ENVIRONMENT OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1
    OMPI_MCA_rmaps_base_oversubscribe=1 OMPI_MCA_hwloc_base_binding_policy=none OMPI_MCA_mpi_yield_when_idle=1)

# cartan_test(NAME SOURCES ... LIBRARIES ... RANKS ...) builds test_NAME and runs it on each number of ranks.
function(cartan_test name)
  cmake_parse_arguments(PARSE_ARGV 1 arg "" "" "SOURCES;LIBRARIES;RANKS")
  add_executable(test_${name} ${arg_SOURCES})
  target_link_libraries(test_${name} PRIVATE cartan_test_main ${arg_LIBRARIES})
  cartan_compile_options(test_${name})
  target_compile_options(test_${name} PRIVATE -O1)
  foreach(ranks IN LISTS arg_RANKS)
    add_test(NAME ${name}.${ranks}
             COMMAND ${MPIEXEC_EXECUTABLE} ${MPIEXEC_NUMPROC_FLAG} ${ranks} $<TARGET_FILE:test_${name}>)
    set_tests_properties(${name}.${ranks} PROPERTIES PROCESSORS ${ranks} TIMEOUT 900
                         ENVIRONMENT "${CARTAN_MPI_ENVIRONMENT}")
  endforeach()
endfunction()

file(GLOB suites CONFIGURE_DEPENDS */CMakeLists.txt)
foreach(suite IN LISTS suites)
  cmake_path(GET suite PARENT_PATH folder)
  add_subdirectory(${folder})
endforeach()
