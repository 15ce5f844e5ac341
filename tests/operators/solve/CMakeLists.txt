cartan_test(modes SOURCES eigenpairs.cpp hodge.cpp modes.cpp slips.cpp LIBRARIES Cartan::operators RANKS 1 3)
