#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

// Expressions as a graph of operations, and the programs that evaluate its terms.
namespace cartan::driver {

/// An operator or function of expressions, applied to arrays.
struct Operation {
  /// Sets out[i] = f(a[i], b[i], c[i]) for i < count. `out` overlaps no argument.
  using Kernel = void (*)(const double* a, const double* b, const double* c, double* out, std::size_t count);

  std::string_view name;
  std::size_t arity = 0;
  Kernel kernel = nullptr;
  bool costly = false;  ///< Whether it takes longer than to load its result from memory.
};

/// The operators are named by their signs, with "?:" for the choice and "~" for negation. Null if unknown.
const Operation* find_operation(std::string_view name);

std::vector<std::string> function_names();

/// A node of a Graph, by its index.
using Term = std::size_t;

/// A set of variables, with a bit for each.
using Variables = std::uint64_t;

constexpr Variables only(Term variable) { return Variables{1} << variable; }

/// All the expressions of a case, with constants folded and equal subexpressions stored once. A node comes
/// after its arguments.
class Graph {
 public:
  static constexpr Term x = 0, y = 1, z = 2, t = 3;
  static constexpr Term s = 4;      ///< The unit coordinate in mesh.stretch.
  static constexpr Term block = 5;  ///< The id of a cell's element block.
  /// The components of the model's fields follow, with three places for each field.
  static constexpr Term first_component = 6;
  static constexpr Term variable_count = 63;

  static constexpr Variables position = only(x) | only(y) | only(z);
  static constexpr Variables position_and_time = position | only(t);
  static constexpr Variables solution = only(variable_count) - only(first_component);

  struct Node {
    const Operation* operation = nullptr;  ///< Null for a variable or a constant.
    std::vector<Term> arguments;
    double value = 0;  ///< Of a constant.
    Variables variables = 0;

    /// Whether it differs from point to point.
    bool in_space() const { return (variables & ~only(t)) != 0; }
    bool in_time() const { return (variables & only(t)) != 0; }
  };

  Graph();

  Term constant(double value);
  /// `operation` is a name that find_operation knows, and takes this many arguments.
  Term apply(std::string_view operation, std::vector<Term> arguments);

  const Node& operator[](Term term) const { return nodes_[term]; }
  std::size_t size() const { return nodes_.size(); }
  /// Empty if the term holds a variable.
  std::optional<double> constant_value(Term term) const;

 private:
  std::optional<Term> simplified(std::string_view operation, const std::vector<Term>& arguments);
  std::optional<Term> simplified_power(Term base, double exponent);

  std::vector<Node> nodes_;
  std::map<std::uint64_t, Term> constants_;  ///< By their bits.
  std::map<std::pair<std::string_view, std::vector<Term>>, Term> applications_;
};

/// Evaluates terms of a graph over a block of points, one vectorized loop for each operation. What is the
/// same at every point is computed once, by set_time.
class Program {
 public:
  static constexpr std::size_t block = 128;

  /// `inputs` are the terms that the caller supplies. They include every variable in use but t.
  Program(const Graph& graph, const std::vector<Term>& inputs, const std::vector<Term>& outputs);

  void set_time(double time);
  /// Where to put the block of values of inputs[i] before each run; null if no output needs it.
  double* input(std::size_t i) { return inputs_[i] == none ? nullptr : values(inputs_[i]); }
  void run(std::size_t points);
  const double* output(std::size_t i) { return values(outputs_[i]); }

 private:
  using Register = std::size_t;
  static constexpr Register none = ~Register{0};

  struct alignas(64) Block {
    std::array<double, block> values;
  };

  struct Instruction {
    Operation::Kernel kernel = nullptr;
    std::array<Register, 3> arguments = {};
    Register result = 0;
  };

  double* values(Register r) { return registers_[r].values.data(); }
  void execute(const Instruction& instruction, std::size_t points);

  std::vector<Block> registers_;
  std::vector<Instruction> uniform_;
  std::vector<Instruction> varying_;
  std::vector<Register> inputs_;
  std::vector<Register> outputs_;
  Register time_ = none;
};

}  // namespace cartan::driver
