#pragma once

#include <array>
#include <cstdint>
#include <map>
#include <optional>
#include <utility>
#include <vector>

#include <cartan/operators/functions.hpp>

// Coefficients that differ from region to region, or from direction to direction.
namespace cartan {

/// A number or a 0-form.
struct ScalarCoefficient {
  ScalarCoefficient(double value) : number(value) {}
  template <class A, class = detail::IfForms<A>>
  ScalarCoefficient(const A& value) : varying(detail::scalar_of(value)) {}

  Form<0> as_form() const { return varying ? *varying : detail::scalar_of(number); }

  double number = 0;
  std::optional<Form<0>> varying;
};

struct BlockCoefficient {
  BlockName block;
  ScalarCoefficient value;
};

/// by_block(mesh, {{"plate", 5e7}, {3, exp(T)}}, 0.0). What a form is outside its block does not matter.
/// Throws InputError for a block that is unknown or named twice, or that has no value. Collective.
Form<0> by_block(const Mesh& mesh, const std::vector<BlockCoefficient>& values,
                 const std::optional<ScalarCoefficient>& otherwise = std::nullopt);

/// The same for analytic fields at a time, by the ids of their blocks. Each is sampled in its own block
/// alone, so the cost does not grow with their number. Throws InputError for an unknown id.
Form<0> fields_by_block(const Mesh& mesh, const std::map<std::int64_t, ScalarField>& fields,
                        const ScalarField& otherwise, double time = 0);

/// One number for each of this rank's cells, as cell_means gives them. Collective.
Form<0> by_cell(const Mesh& mesh, std::vector<double> values);

namespace functions {

/// `a` in the region and zero outside it, even where `a` is NaN.
template <class A, class = detail::IfForms<A>>
Form<detail::degree_of<A>> restricted(const A& a, const Region& region) {
  return Form<detail::degree_of<A>>(detail::masked(detail::expression_of(a), region));
}

}  // namespace functions

/// A 3 x 3 matrix at each point, in Cartesian components. It multiplies 1-forms and 2-forms.
class TensorForm {
 public:
  /// Zero.
  TensorForm() = default;
  explicit TensorForm(std::array<Form<1>, 3> rows) : rows_(std::move(rows)) {}

  static TensorForm constant(const Vector& row_x, const Vector& row_y, const Vector& row_z);
  static TensorForm diagonal(const ScalarCoefficient& xx, const ScalarCoefficient& yy,
                             const ScalarCoefficient& zz);
  static TensorForm identity() { return diagonal(1, 1, 1); }

  /// a b^T.
  template <class A, class B, class = detail::IfForms<A, B>>
  static TensorForm outer(const A& a, const B& b) {
    static_assert(detail::is_vector<B>, "only a 1-form or a 2-form has three components");
    const Form<1> row(detail::expression_of(b));
    return TensorForm({component(a, 0) * row, component(a, 1) * row, component(a, 2) * row});
  }

  const Form<1>& row(int axis) const { return rows_.at(axis); }
  TensorForm transposed() const;
  TensorForm inverse() const;

  TensorForm& operator+=(const TensorForm& other);
  TensorForm& operator*=(const ScalarCoefficient& factor);

  friend TensorForm operator+(TensorForm a, const TensorForm& b) { return a += b; }
  friend TensorForm operator-(TensorForm a, TensorForm b) { return a += b *= -1; }
  friend TensorForm operator*(const ScalarCoefficient& factor, TensorForm a) { return a *= factor; }

  template <class A, class = detail::IfForms<A>>
  Form<detail::degree_of<A>> operator*(const A& a) const {
    return vector_form<detail::degree_of<A>>(dot(rows_[0], a), dot(rows_[1], a), dot(rows_[2], a));
  }

 private:
  std::array<Form<1>, 3> rows_;
};

}  // namespace cartan
