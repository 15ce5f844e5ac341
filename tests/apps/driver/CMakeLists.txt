cartan_test(case SOURCES expressions.cpp reading.cpp mistakes.cpp boundaries.cpp own_model.cpp
            LIBRARIES hall_mhd_model RANKS 1 2)
target_compile_definitions(test_case PRIVATE SOURCE_DIR="${PROJECT_SOURCE_DIR}")
target_include_directories(test_case PRIVATE ${PROJECT_SOURCE_DIR}/apps/driver)

add_executable(bench_expressions EXCLUDE_FROM_ALL bench_expressions.cpp)
target_include_directories(bench_expressions SYSTEM PRIVATE ${CARTAN_MUPARSER_INCLUDE})
target_include_directories(bench_expressions PRIVATE ${PROJECT_SOURCE_DIR}/apps/driver)
target_link_libraries(bench_expressions PRIVATE hall_mhd_model ${CARTAN_MUPARSER_LIBRARY})
cartan_compile_options(bench_expressions)
