#pragma once

#include <memory>
#include <vector>

#include <cartan/forms/field.hpp>

#include "case/expression/graph.hpp"
#include "case/text/place.hpp"

namespace hall_mhd {

/// The samplers of a field with these components. They throw InputError, at that component's place, for a
/// value that is not finite.
std::shared_ptr<const cartan::detail::SamplerFactory> sampler_factory(std::shared_ptr<const Graph> graph,
                                                                      std::vector<Term> components,
                                                                      std::vector<Place> places);

}  // namespace hall_mhd
