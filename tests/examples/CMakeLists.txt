cartan_test(public_api SOURCES public_api.cpp LIBRARIES Cartan::operators RANKS 1 2)

# A tutorial's blocks of code, put together, are a program.
foreach(page tutorial tutorial-models)
  add_custom_command(OUTPUT ${page}.cpp DEPENDS manual.py ${PROJECT_SOURCE_DIR}/docs/${page}.md
                     COMMAND ${CARTAN_PYTHON} ${CMAKE_CURRENT_SOURCE_DIR}/manual.py
                             ${PROJECT_SOURCE_DIR}/docs/${page}.md ${page}.cpp)
  add_executable(${page} ${CMAKE_CURRENT_BINARY_DIR}/${page}.cpp)
  target_link_libraries(${page} PRIVATE Cartan::operators Cartan::timeint)
  cartan_compile_options(${page})
  target_compile_options(${page} PRIVATE -O1)
endforeach()

# example_test(NAME SCRIPT RANKS)
function(example_test name script ranks)
  add_test(NAME examples.${name} COMMAND ${CARTAN_PYTHON} -B ${CMAKE_CURRENT_SOURCE_DIR}/${script}.py)
  set(settings BIN=$<TARGET_FILE_DIR:darcy> TUTORIALS=$<TARGET_FILE_DIR:tutorial> RANKS=${ranks}
               "LAUNCHER=${MPIEXEC_EXECUTABLE} ${MPIEXEC_NUMPROC_FLAG}" ${CARTAN_MPI_ENVIRONMENT})
  set_tests_properties(examples.${name} PROPERTIES PROCESSORS ${ranks} TIMEOUT 900 ENVIRONMENT "${settings}")
endfunction()
example_test(1 claims 1)
example_test(2 claims 2)
example_test(models models 3)

set(folders "$<TARGET_PROPERTY:cartan_physics,INTERFACE_INCLUDE_DIRECTORIES>;$<TARGET_PROPERTY:cartan_driver,INTERFACE_INCLUDE_DIRECTORIES>")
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
