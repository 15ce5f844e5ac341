add_subdirectory(driver)
add_subdirectory(hall_mhd)
add_subdirectory(examples)
add_subdirectory(benchmarks)
