#pragma once

#include <functional>
#include <memory>
#include <type_traits>
#include <utility>
#include <vector>

#include <cartan/mesh/mesh.hpp>

namespace cartan {

namespace detail {
/// Writes a field's values at fixed points at a time: component c of point p goes to values[c * points + p].
using Sampler = std::function<void(double time, double* values)>;
/// Makes the sampler for these points, which outlive it. It may keep whatever does not depend on time.
using SamplerFactory = std::function<Sampler(const std::vector<Vector>& points)>;
}  // namespace detail

/// A function of position and time, with 1 or 3 Cartesian components. The default is zero.
template <int components>
class Field {
 public:
  using Value = std::conditional_t<components == 1, double, Vector>;

  Field() = default;

  /// From a function of (const Vector& x, double t).
  template <class Function, class = std::enable_if_t<std::is_invocable_r_v<Value, Function, Vector, double>>>
  Field(Function function)
      : Field(std::make_shared<const detail::SamplerFactory>([function](const std::vector<Vector>& points) {
          return [function, &points](double time, double* values) {
            for (std::size_t p = 0; p < points.size(); ++p) {
              const Value value = function(points[p], time);
              if constexpr (components == 1) {
                values[p] = value;
              } else {
                for (std::size_t c = 0; c < 3; ++c) values[c * points.size() + p] = value[c];
              }
            }
          };
        })) {}

  /// From a function of (const Vector& x) alone.
  template <class Function, std::enable_if_t<std::is_invocable_r_v<Value, Function, Vector>, int> = 0>
  Field(Function function) : Field([function](const Vector& x, double) { return function(x); }) {}

  /// A constant.
  Field(Value value) : Field([value](const Vector&, double) { return value; }) {}

  explicit Field(std::shared_ptr<const detail::SamplerFactory> factory) : factory_(std::move(factory)) {}

  bool is_zero() const { return factory_ == nullptr; }
  /// Null for the zero field.
  const std::shared_ptr<const detail::SamplerFactory>& factory() const { return factory_; }

 private:
  std::shared_ptr<const detail::SamplerFactory> factory_;
};

using ScalarField = Field<1>;
using VectorField = Field<3>;

/// The field that stands for a k-form: a scalar for k = 0 and 3, a vector for k = 1 and 2.
template <int k>
using Proxy = Field<k == 0 || k == 3 ? 1 : 3>;

}  // namespace cartan
