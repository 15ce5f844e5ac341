find_program(CARTAN_GMSH gmsh REQUIRED)
set(meshes ${CMAKE_CURRENT_BINARY_DIR}/meshes)
add_test(NAME gmsh.meshes COMMAND sh ${CMAKE_CURRENT_SOURCE_DIR}/make_meshes.sh ${CARTAN_GMSH} ${meshes})
set_tests_properties(gmsh.meshes PROPERTIES FIXTURES_SETUP gmsh ENVIRONMENT "${CARTAN_MPI_ENVIRONMENT}")

cartan_test(gmsh SOURCES reading.cpp LIBRARIES cartan_test_exodus RANKS 1 2)
target_compile_definitions(test_gmsh PRIVATE CARTAN_GMSH_MESHES="${meshes}")
set_tests_properties(gmsh.1 gmsh.2 PROPERTIES FIXTURES_REQUIRED gmsh)
