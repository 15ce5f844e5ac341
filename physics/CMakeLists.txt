cartan_library(physics)
target_link_libraries(cartan_physics PUBLIC Cartan::operators)
