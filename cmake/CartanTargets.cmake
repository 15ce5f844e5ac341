set(CARTAN_LIBRARIES mesh forms operators timeint physics)

if(CARTAN_SANITIZE)
  add_library(cartan_sanitizer_defaults OBJECT ${CMAKE_CURRENT_LIST_DIR}/sanitizer_defaults.cpp)
endif()

# Warnings, tuning and sanitizers for Cartan's own targets. No compile flag reaches a target that links them.
function(cartan_compile_options target)
  target_compile_options(${target} PRIVATE -Wall -Wextra -Wpedantic -Wshadow
                         $<$<BOOL:${CARTAN_WERROR}>:-Werror> $<$<BOOL:${CARTAN_NATIVE}>:-march=native>)
  # A parent project with no build type should not get unoptimized kernels.
  target_compile_options(${target} PRIVATE $<$<CONFIG:>:-O3>)
  if(CARTAN_SANITIZE)
    set(sanitizers -fsanitize=address,undefined)
    target_compile_options(${target} PRIVATE ${sanitizers} -fno-sanitize-recover=all -fno-omit-frame-pointer)
    target_link_options(${target} PUBLIC ${sanitizers})
    get_target_property(type ${target} TYPE)
    if(type STREQUAL "EXECUTABLE")
      target_link_libraries(${target} PRIVATE cartan_sanitizer_defaults)
    endif()
  endif()
endfunction()

# cartan_library(NAME) makes Cartan::NAME from the headers and the sources, if any, below the current folder.
function(cartan_library name)
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cpp)
  if(sources)
    add_library(cartan_${name} STATIC ${sources})
    cartan_compile_options(cartan_${name})
    # So that it links into a shared object too. Without the flag GCC would not inline its public functions.
    set_target_properties(cartan_${name} PROPERTIES POSITION_INDEPENDENT_CODE ON)
    target_compile_options(cartan_${name} PRIVATE $<$<CXX_COMPILER_ID:GNU,Clang>:-fno-semantic-interposition>)
    set(scope PUBLIC)
  else()
    add_library(cartan_${name} INTERFACE)
    set(scope INTERFACE)
  endif()
  add_library(Cartan::${name} ALIAS cartan_${name})
  set_target_properties(cartan_${name} PROPERTIES EXPORT_NAME ${name})
  target_include_directories(cartan_${name} ${scope} $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/include>)
  target_compile_features(cartan_${name} ${scope} cxx_std_17)
endfunction()
