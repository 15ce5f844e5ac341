include(CMakePackageConfigHelpers)

foreach(library IN LISTS CARTAN_LIBRARIES)
  install(TARGETS cartan_${library} EXPORT CartanLibraries INCLUDES DESTINATION ${CMAKE_INSTALL_INCLUDEDIR})
  install(DIRECTORY ${library}/include/ TYPE INCLUDE)
endforeach()

set(config_folder ${CMAKE_INSTALL_LIBDIR}/cmake/Cartan)
configure_package_config_file(cmake/CartanConfig.cmake.in package/CartanConfig.cmake
                              INSTALL_DESTINATION ${config_folder} NO_SET_AND_CHECK_MACRO)
write_basic_package_version_file(package/CartanConfigVersion.cmake COMPATIBILITY SameMinorVersion)
install(EXPORT CartanLibraries NAMESPACE Cartan:: DESTINATION ${config_folder})
install(FILES ${PROJECT_BINARY_DIR}/package/CartanConfig.cmake
              ${PROJECT_BINARY_DIR}/package/CartanConfigVersion.cmake cmake/CartanDependencies.cmake
        DESTINATION ${config_folder})

if(CARTAN_BUILD_APPS)
  install(TARGETS cartan_driver hall_mhd_model EXPORT CartanDriver INCLUDES DESTINATION ${CMAKE_INSTALL_INCLUDEDIR})
  install(DIRECTORY apps/driver/include/ apps/hall_mhd/include/ TYPE INCLUDE)
  install(EXPORT CartanDriver NAMESPACE Cartan:: DESTINATION ${config_folder})
  # The installed app finds a Trilinos outside the system's folders where the build did.
  set_target_properties(hall-mhd PROPERTIES INSTALL_RPATH_USE_LINK_PATH ON)
  install(TARGETS hall-mhd)
  install(DIRECTORY apps/hall_mhd/cases DESTINATION ${CMAKE_INSTALL_DATADIR}/cartan)
endif()
install(FILES README.md DESTINATION ${CMAKE_INSTALL_DATADIR}/doc/cartan OPTIONAL)
install(DIRECTORY docs DESTINATION ${CMAKE_INSTALL_DATADIR}/doc/cartan)

# A package must run on other machines, so only a portable build has one.
if(PROJECT_IS_TOP_LEVEL AND NOT CARTAN_NATIVE AND NOT CARTAN_SANITIZE)
  file(STRINGS cmake/debian-packages.txt lines REGEX "^(run|libraries):")
  list(TRANSFORM lines REPLACE "^[a-z]+: *" "")
  string(REGEX REPLACE "[ ;]+" ", " CPACK_DEBIAN_PACKAGE_DEPENDS "${lines}")
  set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
  set(CPACK_DEBIAN_PACKAGE_SUGGESTS "cmake, g++, paraview")
  set(CPACK_DEBIAN_PACKAGE_SECTION science)
  set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
  set(CPACK_GENERATOR DEB)
  set(CPACK_PACKAGE_NAME cartan)
  set(CPACK_PACKAGE_CONTACT "The Cartan project" CACHE STRING "The maintainer of the package")
  set(CPACK_PACKAGE_DESCRIPTION "The programs hall-mhd, hall-mhd-plot and cartan-plot with their cases, and the C++ libraries
for find_package(Cartan).")
  set(CPACK_STRIP_FILES ON)
  include(CPack)
endif()
