#include "expression/expression.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>
#include <limits>
#include <utility>

#include "text/text.hpp"

namespace cartan::driver {

constexpr std::size_t most_definitions = 1000;
constexpr std::size_t most_operations = 100000;

Scope::Scope(std::map<std::string, Parameter> parameters, Value define, const Words& components,
             Words block_keys)
    : parameters_(std::move(parameters)), define_(std::move(define)), block_keys_(std::move(block_keys)) {
  variables_.insert(variables_.end(), components.begin(), components.end());
  if (variables_.size() > Graph::variable_count) throw Error("a model can put out at most 19 fields");
  meanings_ = {{"x", Graph::x},
               {"y", Graph::y},
               {"z", Graph::z},
               {"t", Graph::t},
               {"pi", graph_->constant(std::acos(-1.0))},
               {"inf", graph_->constant(std::numeric_limits<double>::infinity())}};
  for (const auto& [name, parameter] : parameters_) {
    if (parameter.value) definitions_[name] = &*parameter.value;
  }
  if (define_.items.size() > most_definitions) {
    define_.place.fail(
        fmt::format("{} names are more than the limit of {}", define_.items.size(), most_definitions));
  }
  for (const Value& definition : define_.items) declare(definition);
  for (const Value& definition : define_.items) meaning(definition.name, definition.place);
}

void Scope::declare(const Value& definition) {
  const std::string& name = definition.name;
  if (name.empty() || name.size() > 64 || !is_letter(name.front()) ||
      !std::all_of(name.begin(), name.end(), [](char c) { return is_letter(c) || is_digit(c); })) {
    definition.place.fail(
        "a name has up to 64 of the characters a-z, A-Z, 0-9 and _, and starts with no digit");
  }
  const bool is_reserved = parameters_.count(name) != 0 && parameters_.at(name).is_reserved;
  const char* taken = meanings_.count(name) != 0        ? "is built in"
                      : is_reserved                     ? "is a key of [physics]"
                      : find_operation(name) != nullptr ? "is a function"
                                                        : nullptr;
  if (taken != nullptr)
    definition.place.fail(fmt::format("'{}' {} and cannot be defined again", name, taken));
  definitions_[name] = &definition;
}

Term Scope::meaning(const std::string& name, const Place& use) {
  if (const auto known = meanings_.find(name); known != meanings_.end()) return known->second;

  const auto definition = definitions_.find(name);
  if (definition == definitions_.end()) {
    const auto variable = std::find(variables_.begin(), variables_.end(), name);
    if (variable != variables_.end()) return variable - variables_.begin();
    const auto parameter = parameters_.find(name);
    if (parameter == parameters_.end() || parameter->second.inverse.empty()) refuse_name(name, use);
    return inverse(name, parameter->second.inverse, use);
  }
  if (const auto start = std::find(pending_.begin(), pending_.end(), name); start != pending_.end()) {
    definition->second->place.fail(fmt::format("the definitions form a cycle: {} -> {}",
                                               fmt::join(start, pending_.end(), " -> "), name));
  }
  pending_.push_back(name);
  const Term result = term(*definition->second);
  pending_.pop_back();
  return meanings_[name] = result;
}

Term Scope::inverse(const std::string& name, const std::string& other, const Place& use) {
  if (contains(pending_, name))
    use.fail(fmt::format("'{}' is the inverse of '{}', and cannot give its value", name, other));
  pending_.push_back(name);
  const Term result = graph_->apply("/", {graph_->constant(1), term(parameters_.at(other).value.value())});
  pending_.pop_back();
  return result;
}

void Scope::refuse_name(const std::string& name, const Place& use) const {
  Words names = {"x", "y", "z", "t", "pi", "inf"};
  for (const auto& entry : definitions_) names.push_back(entry.first);
  if (starts_with(use.key, "integrals.") || starts_with(use.key, "maxima.")) {
    std::copy_if(variables_.begin() + Graph::block, variables_.end(), std::back_inserter(names),
                 [](const std::string& variable) { return !variable.empty(); });
  }
  const std::string near = suggestion(name, names);
  use.fail(fmt::format("unknown name '{}'{}", excerpt(name),
                       near.empty() ? "; give it a value in [define]" : near));
}

Term Scope::term(const Value& value) {
  Term result = 0;
  if (value.kind == Value::Kind::number) {
    result = graph_->constant(value.number);
  } else if (value.kind == Value::Kind::text) {
    result =
        parse_formula(value, *graph_, [&](const std::string& name) { return meaning(name, value.place); });
  } else {
    value.expected("a number or an expression");
  }
  if (graph_->size() > most_operations) {
    value.place.fail(fmt::format("the case's expressions pass the limit of {} operations", most_operations));
  }
  if (std::isnan(graph_->constant_value(result).value_or(0))) {
    value.place.fail(fmt::format("{} is not finite (nan)", excerpt(value.toml())));
  }
  return result;
}

void Scope::require_only(Variables allowed, Term term, const Place& place) const {
  const Variables foreign = (*graph_)[term].variables & ~allowed;
  for (Term variable = 0; variable < variables_.size(); ++variable) {
    if ((foreign & only(variable)) == 0) continue;
    const std::string& name = variables_[variable];
    if (variable <= Graph::t) place.fail(fmt::format("this expression cannot depend on {}", name));
    Words homes = variable == Graph::block ? block_keys_ : Words();
    homes.emplace_back(variable == Graph::s ? "mesh.stretch" : "[integrals] and [maxima]");
    place.fail(fmt::format("it depends on '{}', which has a value only in {}; give it one in [define]", name,
                           fmt::join(homes, ", ")));
  }
}

double Scope::constant(const Value& value) {
  const Term result = term(value);
  require_only(Graph::position_and_time, result, value.place);
  const std::optional<double> number = graph_->constant_value(result);
  if (!number) value.expected("a constant, without x, y, z or t");
  return *number + 0.0;  // Turns -0 into 0.
}

Expression Scope::expression(const Value& value, Variables allowed) {
  Expression result = {graph_, term(value), value.place};
  require_only(allowed, result.term, value.place);
  if (std::isinf(result.constant().value_or(0))) value.place.fail(excerpt(value.toml()) + " is not finite");
  for (const Term axis : {Graph::x, Graph::y, Graph::z}) {
    if (result.uses(only(axis)) && !axis_uses[axis]) axis_uses[axis] = value.place;
  }
  return result;
}

const Place* Scope::definition_of(const std::string& name) const {
  const Value* definition = define_.find(name);
  return definition != nullptr ? &definition->place : nullptr;
}

}  // namespace cartan::driver
