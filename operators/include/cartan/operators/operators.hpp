#pragma once

// All that a model needs to state and solve its equations.
#include <cartan/forms/norms.hpp>
#include <cartan/forms/reduce.hpp>
#include <cartan/operators/calculus.hpp>
#include <cartan/operators/extrema.hpp>
#include <cartan/operators/faces.hpp>
#include <cartan/operators/filter.hpp>
#include <cartan/operators/functions.hpp>
#include <cartan/operators/geometry.hpp>
#include <cartan/operators/integral.hpp>
#include <cartan/operators/materials.hpp>
#include <cartan/operators/real.hpp>
#include <cartan/operators/solve/newton.hpp>
#include <cartan/operators/solve/solver.hpp>
#include <cartan/runtime/error.hpp>
#include <cartan/runtime/runtime.hpp>
