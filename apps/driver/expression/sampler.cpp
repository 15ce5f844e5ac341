// Sources are sampled at every quadrature point in every step. muParser interprets one point and one
// expression at a time; sharing subexpressions, working in blocks and keeping the costly functions of
// position is many times faster. docs/case-file.md has the measurement.

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <limits>
#include <utility>

#include "expression/expression.hpp"

namespace cartan::driver {
namespace {

/// The most doubles that a sampler keeps for each point.
constexpr std::size_t max_kept = 16;

/// The first terms with the property on each way down from `outputs`.
template <class Property>
std::vector<Term> outermost(const Graph& graph, const std::vector<Term>& outputs, const Property& property) {
  std::vector<bool> reached(graph.size());
  for (const Term output : outputs) reached[output] = true;
  std::vector<Term> found;
  for (Term term = graph.size(); term-- > 0;) {
    if (!reached[term]) continue;
    if (property(term)) {
      found.push_back(term);
    } else {
      for (const Term argument : graph[term].arguments) reached[argument] = true;
    }
  }
  return found;
}

/// Functions of position alone that spare every costly call of that kind: those calls themselves, or the
/// largest terms around them if these are no more.
std::vector<Term> worth_keeping(const Graph& graph, const std::vector<Term>& outputs) {
  std::vector<bool> is_call(graph.size());
  std::vector<bool> holds_call(graph.size());
  for (Term term = 0; term < graph.size(); ++term) {
    const Graph::Node& node = graph[term];
    if (node.operation == nullptr || node.in_time()) continue;
    is_call[term] = node.operation->costly;
    holds_call[term] = is_call[term] || std::any_of(node.arguments.begin(), node.arguments.end(),
                                                    [&](Term argument) { return holds_call[argument]; });
  }
  std::vector<Term> calls = outermost(graph, outputs, [&](Term term) { return is_call[term]; });
  std::vector<Term> around = outermost(graph, outputs, [&](Term term) { return holds_call[term]; });
  std::vector<Term> kept = std::move(around.size() <= calls.size() ? around : calls);
  kept.resize(std::min(kept.size(), max_kept));
  return kept;
}

bool is_valid(double value, double least) {
  return value >= least && value <= std::numeric_limits<double>::max();
}

bool all_valid(const double* values, std::size_t count, double least) {
  std::size_t valid = 0;  // A count vectorizes, and a search does not.
  for (std::size_t i = 0; i < count; ++i) valid += is_valid(values[i], least) ? 1 : 0;
  return valid == count;
}

struct Components {
  std::shared_ptr<const Graph> graph;
  std::vector<Term> terms;
  std::vector<Place> places;
  double least;
};

class Sampler {
 public:
  Sampler(Components field, const std::vector<Vector>& points)
      : field_(std::move(field)), points_(&points), program_(*field_.graph, axes(), field_.terms) {}

  void operator()(double time, double* values) {
    if (++calls_ == 2) keep_functions_of_position();  // Many samplers are used once, and need no memory.
    program_.set_time(time);
    const double* kept = kept_.data();
    for_each_block([&](std::size_t first, std::size_t count) {
      load_positions(program_, first, count);
      for (std::size_t k = 0; k < kept_terms_; ++k, kept += count)
        std::copy_n(kept, count, program_.input(3 + k));
      program_.run(count);
      for (std::size_t c = 0; c < field_.terms.size(); ++c) {
        if (!all_valid(program_.output(c), count, field_.least)) refuse(c, first, time);
        std::copy_n(program_.output(c), count, values + c * points_->size() + first);
      }
    });
  }

 private:
  static std::vector<Term> axes() { return {Graph::x, Graph::y, Graph::z}; }

  template <class Work>
  void for_each_block(const Work& work) const {
    for (std::size_t first = 0; first < points_->size(); first += Program::block) {
      work(first, std::min(Program::block, points_->size() - first));
    }
  }

  void load_positions(Program& program, std::size_t first, std::size_t count) const {
    const Vector* points = points_->data() + first;
    for (std::size_t axis = 0; axis < 3; ++axis) {
      if (double* coordinate = program.input(axis)) {
        for (std::size_t p = 0; p < count; ++p) coordinate[p] = points[p][axis];
      }
    }
  }

  void keep_functions_of_position() {
    const std::vector<Term> terms = worth_keeping(*field_.graph, field_.terms);
    Program functions(*field_.graph, axes(), terms);
    kept_.reserve(terms.size() * points_->size());
    for_each_block([&](std::size_t first, std::size_t count) {
      load_positions(functions, first, count);
      functions.run(count);
      for (std::size_t k = 0; k < terms.size(); ++k) {
        kept_.insert(kept_.end(), functions.output(k), functions.output(k) + count);
      }
    });
    std::vector<Term> inputs = axes();
    inputs.insert(inputs.end(), terms.begin(), terms.end());
    program_ = Program(*field_.graph, inputs, field_.terms);
    kept_terms_ = terms.size();
  }

  [[noreturn]] void refuse(std::size_t component, std::size_t first, double time) {
    const double* values = program_.output(component);
    std::size_t p = 0;
    while (is_valid(values[p], field_.least)) ++p;
    const auto& [x, y, z] = (*points_)[first + p];
    field_.places[component].fail(fmt::format(
        "{} is {} at x = {:g}, y = {:g}, z = {:g}, t = {:g}",
        field_.terms.size() == 1 ? "the value" : fmt::format("the {} component", "xyz"[component]),
        std::isfinite(values[p]) ? fmt::format("negative ({:g})", values[p])
                                 : fmt::format("not finite ({})", std::isnan(values[p]) ? "nan" : "inf"),
        x, y, z, time));
  }

  Components field_;
  const std::vector<Vector>* points_;
  Program program_;
  std::size_t calls_ = 0;
  std::size_t kept_terms_ = 0;
  std::vector<double> kept_;  ///< By block, then by term, then by point.
};

}  // namespace

template <int components>
Field<components> field_of(const std::array<Expression, components>& expressions, double least) {
  Components field = {expressions.front().graph, {}, {}, least};
  bool is_zero = true;
  for (const Expression& expression : expressions) {
    field.terms.push_back(expression.term);
    field.places.push_back(expression.place);
    is_zero = is_zero && expression.constant() == 0.0;
  }
  if (is_zero) return {};
  return Field<components>::from_samplers(
      [field](const std::vector<Vector>& points) { return Sampler(field, points); }, Purity::pure);
}

template ScalarField field_of<1>(const std::array<Expression, 1>&, double);
template VectorField field_of<3>(const std::array<Expression, 3>&, double);

}  // namespace cartan::driver
