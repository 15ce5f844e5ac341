cartan_library(mesh)
target_link_libraries(cartan_mesh PUBLIC MPI::MPI_CXX PRIVATE Cartan::zoltan2 Cartan::tpetra Cartan::exodus ${CMAKE_DL_LIBS})

file(STRINGS ${CARTAN_EXODUS_INCLUDE}/exodusII.h partial_conn REGEX "ex_put_partial_conn *\\(")
if(partial_conn)
  set_source_files_properties(src/exodus/grid_file.cpp PROPERTIES COMPILE_DEFINITIONS CARTAN_EXODUS_HAS_PARTIAL_CONN)
endif()
