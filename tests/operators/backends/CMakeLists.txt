file(GLOB sources CONFIGURE_DEPENDS *.cpp)
cartan_test(backends SOURCES ${sources} LIBRARIES Cartan::operators RANKS 1 3)
