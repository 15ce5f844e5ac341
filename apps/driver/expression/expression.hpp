#pragma once

#include <array>
#include <filesystem>
#include <functional>
#include <limits>
#include <map>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include <cartan/driver/value.hpp>
#include <cartan/forms/field.hpp>
#include <cartan/forms/space.hpp>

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

/// Adds the text of a value to the graph. `meaning` gives the term of a name. Throws InputError.
Term parse_formula(const Value& value, Graph& graph, const std::function<Term(const std::string&)>& meaning);

/// The field with these components, which are expressions of one graph in x, y, z and t. Its samplers throw
/// InputError, at that component's place, for a value that is not finite, or is below `least`.
template <int components>
Field<components> field_of(const std::array<Expression, components>& expressions,
                           double least = std::numeric_limits<double>::lowest());

/// A key of [physics], as a name in expressions.
struct Parameter {
  std::optional<Value> value;  ///< Given, or by default.
  std::string inverse;         ///< The key that gives its inverse instead, if any.
  bool is_reserved = false;    ///< If not, it gives way to a definition of the same name.
};

/// Where and when a run will meet the values of its case.
struct RunPlan {
  const DeRham& complex;
  const std::vector<Boundary>& walls;  ///< The faces of each [[boundary]] table.
  std::array<double, 2> times;         ///< The middles of the first and the last step.
};

/// The names that the expressions of a case may use, and what its readers have found. Every call throws
/// InputError for a bad expression.
class Scope {
 public:
  /// `components` names the variables from Graph::first_component on, and `block_keys` are those that take
  /// `block`. It checks every definition, used or not.
  Scope(std::map<std::string, Parameter> parameters, Value define, const Words& components, Words block_keys);

  /// It may hold no variables but those that are `allowed`.
  Expression expression(const Value& value, Variables allowed);
  /// It may be infinite.
  double constant(const Value& value);
  /// Where [define] gives this name; null if it does not.
  const Place* definition_of(const std::string& name) const;

  std::filesystem::path folder;     ///< That of the case file.
  std::optional<std::size_t> wall;  ///< The [[boundary]] table that is being read.
  /// For each axis, the first expression that depends on its coordinate.
  std::array<std::optional<Place>, 3> axis_uses;
  /// What to try or to warn of, once there is a mesh. Each is collective.
  std::vector<std::function<void(const RunPlan&)>> checks;

 private:
  void declare(const Value& definition);
  Term term(const Value& value);
  Term meaning(const std::string& name, const Place& use);
  Term inverse(const std::string& name, const std::string& other, const Place& use);
  [[noreturn]] void refuse_name(const std::string& name, const Place& use) const;
  void require_only(Variables allowed, Term term, const Place& place) const;

  std::map<std::string, Parameter> parameters_;
  Value define_;
  Words variables_ = {"x", "y", "z", "t", "s", "block"};
  Words block_keys_;
  std::shared_ptr<Graph> graph_ = std::make_shared<Graph>();
  std::map<std::string, const Value*> definitions_;
  std::map<std::string, Term> meanings_;
  Words pending_;  ///< The definitions being read, each needed by the one before it.
};

}  // namespace cartan::driver
