cartan_library(operators)
target_link_libraries(cartan_operators PUBLIC Cartan::forms Cartan::kokkos PRIVATE Cartan::solvers Cartan::tpetra)
