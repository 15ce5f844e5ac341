#include <cartan/operators/solve/detail/sparse_matrix.hpp>
