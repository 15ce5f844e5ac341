set(script ${CMAKE_CURRENT_SOURCE_DIR}/test_em_waves.py)
list(APPEND environment EM_WAVES=$<TARGET_FILE:em-waves> BUILD=${PROJECT_BINARY_DIR} CMAKE=${CMAKE_COMMAND}
     CXX=${CMAKE_CXX_COMPILER} Trilinos_DIR=${Trilinos_DIR})
add_test(NAME em_waves.cases COMMAND ${CARTAN_PYTHON} -B ${script} Cases)
set_tests_properties(em_waves.cases PROPERTIES TIMEOUT 900 ENVIRONMENT "${environment}")

# With the sanitizers the copy would lack the suppressions for MPI.
if(CARTAN_INSTALL AND NOT CARTAN_SANITIZE)
  add_test(NAME em_waves.tutorial COMMAND ${CARTAN_PYTHON} -B ${script} Tutorial)
  set_tests_properties(em_waves.tutorial PROPERTIES TIMEOUT 900 ENVIRONMENT "${environment}")
endif()
