cartan_library(mesh)
target_link_libraries(cartan_mesh PUBLIC MPI::MPI_CXX PRIVATE Cartan::zoltan2 Cartan::tpetra Cartan::exodus)
