find_package(fmt REQUIRED)
find_package(Iconv REQUIRED)
find_package(tomlplusplus REQUIRED)
find_path(CARTAN_MUPARSER_INCLUDE muParser.h REQUIRED)
find_library(CARTAN_MUPARSER_LIBRARY muparser REQUIRED)

file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cpp)
add_library(hall_mhd_case STATIC ${sources})
target_include_directories(hall_mhd_case PUBLIC ${CMAKE_CURRENT_SOURCE_DIR}/..)
target_include_directories(hall_mhd_case SYSTEM PRIVATE ${CARTAN_MUPARSER_INCLUDE})
target_link_libraries(hall_mhd_case PUBLIC Cartan::physics
                      PRIVATE fmt::fmt Iconv::Iconv tomlplusplus::tomlplusplus ${CARTAN_MUPARSER_LIBRARY})
cartan_compile_options(hall_mhd_case)
