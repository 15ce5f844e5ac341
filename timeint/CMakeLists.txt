cartan_library(timeint)
target_link_libraries(cartan_timeint PUBLIC Cartan::operators)
