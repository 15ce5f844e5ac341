cartan_library(physics)
target_include_directories(cartan_physics PRIVATE src)
target_link_libraries(cartan_physics PUBLIC Cartan::operators)
