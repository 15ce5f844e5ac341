#include <cartan/driver/model.hpp>

namespace cartan::driver {

Output Output::evolves(std::string quantity, double factor) && {
  norm_name = std::move(quantity);
  norm_factor = factor;
  return std::move(*this);
}

Output Output::copy_of(std::string original) && {
  exact_name = std::move(original);
  return std::move(*this);
}

Output Output::only_if(bool holds) && {
  is_present = holds;
  return std::move(*this);
}

StepError Model::step_error() {
  throw InputError("this model does not estimate the error of a step, and so cannot choose its steps");
}

}  // namespace cartan::driver
