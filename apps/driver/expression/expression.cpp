#include "expression/expression.hpp"

#include <fmt/format.h>

#include <cmath>

namespace cartan::driver {
namespace {

template <std::size_t count>
auto evaluator(const Expression& expression, const std::array<Term, count>& variables) {
  Program program(*expression.graph, {variables.begin(), variables.end()}, {expression.term});
  return [program](const std::array<double, count>& values) mutable {
    for (std::size_t i = 0; i < count; ++i) {
      if (double* input = program.input(i)) *input = values[i];
    }
    program.run(1);
    return *program.output(0);
  };
}

/// For each node up to `term`, whether it is a part of that.
std::vector<bool> parts_of(const Graph& graph, Term term) {
  std::vector<bool> needed(term + 1);
  needed[term] = true;
  for (Term node = term + 1; node-- > 0;) {
    if (!needed[node]) continue;
    for (const Term argument : graph[node].arguments) needed[argument] = true;
  }
  return needed;
}

}  // namespace

std::vector<double> Expression::tested_values(Term variable) const {
  const std::vector<bool> needed = parts_of(*graph, term);
  std::vector<double> values;
  for (Term node = 0; node <= term; ++node) {
    const Graph::Node& test = (*graph)[node];
    if (!needed[node] || test.operation == nullptr ||
        (test.operation->name != "==" && test.operation->name != "!="))
      continue;
    for (std::size_t side = 0; side < 2; ++side) {
      const std::optional<double> value = graph->constant_value(test.arguments[1 - side]);
      if (test.arguments[side] == variable && value) values.push_back(*value);
    }
  }
  return values;
}

Expression Expression::with(Term variable, double value) const {
  const std::vector<bool> needed = parts_of(*graph, term);
  const auto folded = std::make_shared<Graph>();
  std::vector<Term> image(term + 1);
  for (Term node = 0; node <= term; ++node) {
    if (!needed[node]) continue;
    const Graph::Node& old = (*graph)[node];
    if (old.operation != nullptr) {
      std::vector<Term> arguments = old.arguments;
      for (Term& argument : arguments) argument = image[argument];
      image[node] = folded->apply(old.operation->name, std::move(arguments));
    } else if (old.variables == 0) {
      image[node] = folded->constant(old.value);
    } else {
      image[node] = node == variable ? folded->constant(value) : node;
    }
  }
  return {folded, image[term], place};
}

std::function<double(double)> Expression::function_of(Term variable) const {
  return [evaluate = evaluator<1>(*this, {variable})](double value) mutable { return evaluate({value}); };
}

std::function<double(const Vector&)> Expression::function_of_position() const {
  return [evaluate = evaluator<3>(*this, {Graph::x, Graph::y, Graph::z}),
          where = place](const Vector& x) mutable {
    const double value = evaluate(x);
    if (!std::isfinite(value))
      where.fail(fmt::format("the value is not finite at x = {:g}, y = {:g}, z = {:g}", x[0], x[1], x[2]));
    return value;
  };
}

}  // namespace cartan::driver
