add_library(cartan_timeint INTERFACE)
add_library(Cartan::timeint ALIAS cartan_timeint)
target_include_directories(cartan_timeint INTERFACE $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/include>)
target_compile_features(cartan_timeint INTERFACE cxx_std_17)
