cartan_test(language SOURCES coefficients.cpp interior_faces.cpp lie_derivative.cpp nonlinear.cpp real_unknowns.cpp
                             regions.cpp stabilization.cpp
            LIBRARIES Cartan::operators RANKS 1 3)
