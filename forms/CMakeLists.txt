cartan_library(forms)
target_link_libraries(cartan_forms PUBLIC Cartan::mesh PRIVATE Cartan::tpetra Cartan::exodus)
