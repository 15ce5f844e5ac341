#pragma once

#include <array>
#include <functional>
#include <memory>
#include <optional>
#include <vector>

#include <cartan/driver/value.hpp>
#include <cartan/forms/field.hpp>

#include "expression/graph.hpp"

namespace cartan::driver {

/// A scalar expression of a case that may hold other variables than x, y, z and t.
struct Expression {
  std::shared_ptr<const Graph> graph;
  Term term = 0;
  Place place;

  bool uses(Variables variables) const { return ((*graph)[term].variables & variables) != 0; }
  std::optional<double> constant() const { return graph->constant_value(term); }

  /// With a number in the place of a variable.
  Expression with(Term variable, double value) const;

  /// The constants with which it compares a variable for equality.
  std::vector<double> tested_values(Term variable) const;

  /// For an expression in one variable alone.
  std::function<double(double)> function_of(Term variable) const;
  /// For an expression in x, y and z alone. It throws InputError for a value that is not finite.
  std::function<double(const Vector&)> function_of_position() const;
};

/// The field with these components, which are expressions of one graph in x, y, z and t. Its samplers throw
/// InputError, at that component's place, for a value that is not finite.
template <int components>
Field<components> field_of(const std::array<Expression, components>& expressions);

/// The same, but they refuse a negative value too.
ScalarField non_negative_field(const Expression& expression);

}  // namespace cartan::driver
