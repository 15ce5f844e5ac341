cartan_test(forms SOURCES complex.cpp reduction.cpp jumps.cpp checkpoint.cpp grid.cpp LIBRARIES Cartan::forms RANKS 1 2 3)
target_compile_definitions(test_forms PRIVATE FORMS_FIXTURES="${CMAKE_CURRENT_SOURCE_DIR}/fixtures")
cartan_test(transfer SOURCES transfer.cpp random_field.cpp LIBRARIES Cartan::operators RANKS 1 3)
