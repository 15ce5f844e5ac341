# Each header compiles alone, with only what its library hands on to its users.
foreach(library IN LISTS CARTAN_LIBRARIES ITEMS driver)
  get_target_property(folder cartan_${library} SOURCE_DIR)
  file(GLOB_RECURSE headers CONFIGURE_DEPENDS ${folder}/include/*.hpp)
  list(FILTER headers EXCLUDE REGEX "/tpetra.hpp$") # It needs Cartan::tpetra, and has a test of its own.
  set(folders "$<TARGET_PROPERTY:cartan_${library},INTERFACE_INCLUDE_DIRECTORIES>")
  add_test(NAME headers.${library} COMMAND_EXPAND_LISTS
           COMMAND ${CMAKE_CXX_COMPILER} -std=c++17 -fsyntax-only -w -DOMPI_SKIP_MPICXX "-I$<JOIN:${folders},;-I>"
                   -x c++ ${headers})
endforeach()

add_test(NAME layers COMMAND ${CARTAN_PYTHON} ${CMAKE_CURRENT_SOURCE_DIR}/layers.py)

if(CARTAN_INSTALL)
  add_test(NAME package COMMAND ${CARTAN_PYTHON} ${CMAKE_CURRENT_SOURCE_DIR}/package.py)
  set(settings BUILD=${PROJECT_BINARY_DIR} CMAKE=${CMAKE_COMMAND} CXX=${CMAKE_CXX_COMPILER}
               CMAKE_GENERATOR=${CMAKE_GENERATOR} Trilinos_DIR=${Trilinos_DIR} ${CARTAN_MPI_ENVIRONMENT})
  if(CARTAN_SANITIZE)
    list(APPEND settings LSAN_OPTIONS=detect_leaks=0) # The consumer has no suppressions for MPI.
  endif()
  set_tests_properties(package PROPERTIES ENVIRONMENT "${settings}")
endif()
