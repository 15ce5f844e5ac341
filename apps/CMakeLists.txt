add_subdirectory(hall_mhd)
