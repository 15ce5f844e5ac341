cartan_library(operators)
target_compile_options(cartan_operators PRIVATE -fno-math-errno)  # So that square roots vectorize.
target_link_libraries(cartan_operators PUBLIC Cartan::forms Cartan::kokkos PRIVATE Cartan::solvers Cartan::tpetra)
target_include_directories(cartan_operators PRIVATE ${CMAKE_CURRENT_SOURCE_DIR})
if(CARTAN_WITH_METIS)
  set_source_files_properties(adapters/metis.cpp PROPERTIES COMPILE_DEFINITIONS CARTAN_HAS_METIS)
endif()
