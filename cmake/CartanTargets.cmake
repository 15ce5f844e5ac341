# Warnings and tuning for Cartan's own targets.
function(cartan_compile_options target)
  target_compile_options(${target} PRIVATE -Wall -Wextra -Wpedantic -Wshadow
                         $<$<BOOL:${CARTAN_WERROR}>:-Werror> $<$<BOOL:${CARTAN_NATIVE}>:-march=native>)
endfunction()

# cartan_library(NAME) makes Cartan::NAME from the sources below the current folder.
function(cartan_library name)
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cpp)
  add_library(cartan_${name} STATIC ${sources})
  add_library(Cartan::${name} ALIAS cartan_${name})
  target_include_directories(cartan_${name} PUBLIC $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/include>)
  target_compile_features(cartan_${name} PUBLIC cxx_std_17)
  cartan_compile_options(cartan_${name})
endfunction()
