if(EXISTS ${CMAKE_CURRENT_SOURCE_DIR}/case/CMakeLists.txt)
  add_subdirectory(case)
endif()
