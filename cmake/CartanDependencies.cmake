set(MPI_CXX_SKIP_MPICXX ON)
find_package(MPI REQUIRED COMPONENTS CXX)

find_path(CARTAN_TRILINOS_INCLUDE Tpetra_Map.hpp PATH_SUFFIXES trilinos REQUIRED)

# cartan_import(NAME LIBRARY...) wraps installed libraries as the target Cartan::NAME.
function(cartan_import name)
  add_library(Cartan::${name} INTERFACE IMPORTED)
  foreach(library IN LISTS ARGN)
    find_library(CARTAN_LIBRARY_${library} NAMES trilinos_${library} ${library} REQUIRED)
    target_link_libraries(Cartan::${name} INTERFACE ${CARTAN_LIBRARY_${library}})
  endforeach()
endfunction()

cartan_import(kokkos kokkoscontainers kokkoscore)
target_include_directories(Cartan::kokkos INTERFACE ${CARTAN_TRILINOS_INCLUDE})
cartan_import(tpetra tpetraext tpetra tpetraclassic tpetraclassicnodeapi kokkoskernels teuchoskokkoscomm
              teuchoskokkoscompat teuchosremainder teuchosnumerics teuchoscomm teuchosparameterlist teuchoscore)
target_link_libraries(Cartan::tpetra INTERFACE Cartan::kokkos)
cartan_import(zoltan2 zoltan2 zoltan xpetra)
cartan_import(solvers muelu-interface muelu ifpack2 belos xpetra xpetra-sup dmumps)
cartan_import(exodus exoIIv2c netcdf)
