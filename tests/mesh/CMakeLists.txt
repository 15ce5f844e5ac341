cartan_test(mesh RANKS 1 2 3
            SOURCES box.cpp connectivity.cpp inspect.cpp invariant.cpp making.cpp periodic.cpp polynomials.cpp
                    refine.cpp refusals.cpp regions.cpp side_sets.cpp)

add_executable(failing_program failing_program.cpp)
target_link_libraries(failing_program PRIVATE Cartan::mesh)
cartan_compile_options(failing_program)

function(cartan_failure_test way status message)
  set(command ${MPIEXEC_EXECUTABLE} ${MPIEXEC_NUMPROC_FLAG} 3 $<TARGET_FILE:failing_program> ${way})
  add_test(NAME failure.${way}
           COMMAND ${CMAKE_COMMAND} "-DCOMMAND=${command}" -DSTATUS=${status} "-DMESSAGE=${message}"
                   -P ${CMAKE_CURRENT_SOURCE_DIR}/expect_failure.cmake)
  set_tests_properties(failure.${way} PROPERTIES ENVIRONMENT "${CARTAN_MPI_ENVIRONMENT}")
endfunction()

cartan_failure_test(everywhere 2 "from rank 0")
cartan_failure_test(collectively 1 "from rank 1")
cartan_failure_test(while_others_finish 1 "out of memory")
cartan_failure_test(while_others_wait 2 "from rank 1")

# What another MPI's launcher, or srun without the right --mpi, leaves in the environment.
foreach(variable PMI_SIZE SLURM_STEP_NUM_TASKS)
  add_test(NAME failure.${variable}
           COMMAND ${CMAKE_COMMAND} -DCOMMAND=$<TARGET_FILE:failing_program> -DSTATUS=2
                   "-DMESSAGE=the launcher started 4" -P ${CMAKE_CURRENT_SOURCE_DIR}/expect_failure.cmake)
  set_tests_properties(failure.${variable} PROPERTIES ENVIRONMENT ${variable}=4)
endforeach()
add_test(NAME launch.in_a_batch_script COMMAND failing_program)
set_tests_properties(launch.in_a_batch_script PROPERTIES ENVIRONMENT "SLURM_NTASKS=4;SLURM_PROCID=0")

add_subdirectory(exodus)
add_subdirectory(gmsh)
