cartan_test(public_api SOURCES public_api.cpp LIBRARIES Cartan::operators RANKS 1 2)

# The tutorial's blocks of code, put together, are a program.
add_custom_command(OUTPUT tutorial.cpp DEPENDS manual.py ${PROJECT_SOURCE_DIR}/docs/tutorial.md
                   COMMAND ${CARTAN_PYTHON} ${CMAKE_CURRENT_SOURCE_DIR}/manual.py
                           ${PROJECT_SOURCE_DIR}/docs/tutorial.md tutorial.cpp)
add_executable(tutorial ${CMAKE_CURRENT_BINARY_DIR}/tutorial.cpp)
target_link_libraries(tutorial PRIVATE Cartan::operators)
cartan_compile_options(tutorial)
target_compile_options(tutorial PRIVATE -O1)

foreach(ranks 1 2)
  add_test(NAME examples.${ranks} COMMAND ${CARTAN_PYTHON} -B ${CMAKE_CURRENT_SOURCE_DIR}/claims.py)
  set(settings BIN=$<TARGET_FILE_DIR:darcy> TUTORIAL=$<TARGET_FILE:tutorial> RANKS=${ranks}
               "LAUNCHER=${MPIEXEC_EXECUTABLE} ${MPIEXEC_NUMPROC_FLAG}" ${CARTAN_MPI_ENVIRONMENT})
  set_tests_properties(examples.${ranks} PROPERTIES PROCESSORS ${ranks} TIMEOUT 900 ENVIRONMENT "${settings}")
endforeach()

set(folders "$<TARGET_PROPERTY:cartan_physics,INTERFACE_INCLUDE_DIRECTORIES>;${PROJECT_SOURCE_DIR}/timeint/include")
foreach(script degrees docs)
  add_test(NAME compile.${script} COMMAND_EXPAND_LISTS
           COMMAND ${CARTAN_PYTHON} -B ${CMAKE_CURRENT_SOURCE_DIR}/compile_${script}.py ${CMAKE_CXX_COMPILER}
                   -std=c++17 -fsyntax-only -w -DOMPI_SKIP_MPICXX "-I$<JOIN:${folders},;-I>" -x c++ -)
endforeach()

# With the sanitizers the copy would lack the suppressions for MPI.
if(CARTAN_INSTALL AND NOT CARTAN_SANITIZE)
  add_test(NAME examples.standalone
           COMMAND ${CMAKE_COMMAND} -DSOURCE=${PROJECT_SOURCE_DIR} -DBUILD=${PROJECT_BINARY_DIR}
                   -DCXX=${CMAKE_CXX_COMPILER} -DGENERATOR=${CMAKE_GENERATOR}
                   -P ${CMAKE_CURRENT_SOURCE_DIR}/standalone.cmake)
  set_tests_properties(examples.standalone PROPERTIES ENVIRONMENT "${CARTAN_MPI_ENVIRONMENT}")
endif()
