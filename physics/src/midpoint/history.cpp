#include "history.hpp"

#include <algorithm>
#include <cmath>

namespace cartan::detail {
namespace {

const std::string prefix = "midpoint.";

}  // namespace

template <class Self, class Visitor>
void History::for_each(Self& self, const Values& values, const Visitor& visit) {
  auto entry = values.begin();
  for (auto& any : self.fields_)
    std::visit([&](auto& field) { visit(field, std::get<decltype(field.start)>(*entry++)); }, any);
}

History::Values History::values() const {
  Values all;
  for (const auto& any : fields_) std::visit([&](const auto& field) { all.emplace_back(*field.value); }, any);
  return all;
}

void History::begin() {
  lengths_ = {};
  for_each(*this, values(), [](auto& field, const auto& value) {
    field.start = value;
    field.first = field.second = 0.0 * value;
    field.excursion = 0;
  });
}

void History::record(const TimeStep& step, const Values& old) {
  for_each(*this, old, [&](auto& field, const auto& before) {
    auto first = (*field.value - before) / step.dt;
    field.second = (first - field.first) / (step.dt + lengths_[0]);
    field.first = std::move(first);
  });
  lengths_ = {step.damped ? 0 : step.dt, step.damped ? 0 : lengths_[0]};
}

History::Values History::error_of(double dt, const Values& old) const {
  Values errors;
  for_each(*this, old, [&](const auto& field, const auto& before) {
    const auto second = ((*field.value - before) / dt - field.first) / (dt + lengths_[0]);
    errors.emplace_back(std::pow(dt, 3) / 2 / (dt + lengths_[0] + lengths_[1]) * (second - field.second));
  });
  return errors;
}

History::Values History::difference(double factor, const Values& other) const {
  Values differences;
  for_each(*this, other, [&](const auto& field, const auto& value) {
    differences.emplace_back(factor * (*field.value - value));
  });
  return differences;
}

// A mode of rate s errs by (s dt)^3 / 12 of its size in a step, and its rate by (s dt)^2 / 12.
double History::relative_error(const Values& error, double dt, double noise, double speed) {
  std::vector<Integral> integrals;
  for_each(*this, error, [&](const auto& field, const auto& own) {
    const auto excursion = *field.value - field.start;
    integrals.insert(integrals.end(), {inner(own, own), inner(excursion, excursion),
                                       inner(*field.value, *field.value), inner(field.first, field.first)});
  });
  const std::vector<double> squares = cartan::values(integrals);
  double largest = 0;
  auto square = squares.begin();
  for_each(*this, error, [&](auto& field, const auto& /*own*/) {
    field.excursion = std::max(field.excursion, std::sqrt(square[1]));
    const double size = std::max(std::sqrt(square[2]), field.name == "u" ? speed : 0);
    const double excess = std::sqrt(square[0]) - noise * size;
    // The first estimate fails while the field has hardly moved, and the second where it turns round.
    const double by_excursion = std::pow(12 * excess / field.excursion, 2.0 / 3) / 12;
    const double by_change = excess / std::abs(dt * std::sqrt(square[3]));
    if (excess > 0) largest = std::max(largest, std::min(by_excursion, by_change));
    square += 4;
  });
  return largest;
}

void History::add_to(State& state) {
  for_each(*this, values(), [&](auto& field, const auto& /*value*/) {
    state.insert(state.end(), {{field.name + "_start", field.start},
                               {field.name + "_first_difference", field.first},
                               {field.name + "_second_difference", field.second}});
  });
}

void History::save(std::map<std::string, double>& numbers) const {
  numbers[prefix + "last_dt"] = lengths_[0];
  numbers[prefix + "earlier_dt"] = lengths_[1];
  for_each(*this, values(), [&](const auto& field, const auto& /*value*/) {
    numbers[prefix + "excursion." + field.name] = field.excursion;
  });
}

void History::restore(const std::map<std::string, double>& numbers, bool lengths_only) {
  const auto read = [&](const std::string& name) {
    const auto found = numbers.find(prefix + name);
    return found != numbers.end() && std::isfinite(found->second) ? found->second : 0;
  };
  lengths_ = {read("last_dt"), read("earlier_dt")};
  if (lengths_only) return;
  for_each(*this, values(),
           [&](auto& field, const auto& /*value*/) { field.excursion = read("excursion." + field.name); });
}

}  // namespace cartan::detail
