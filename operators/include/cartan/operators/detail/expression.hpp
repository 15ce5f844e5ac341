#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <vector>

#include <cartan/forms/cochain.hpp>
#include <cartan/forms/field.hpp>
#include <cartan/mesh/interior_faces.hpp>

// What the typed forms are made of. Degrees are checked at compile time, above this layer; here a form is
// its Cartesian proxy, a scalar or a vector, on which the Hodge star is the identity.
namespace cartan::detail {

/// An unknown, and the test form that goes with it. Its address is its identity.
struct Variable {
  AnySpace space;
  bool is_number = false;  ///< Whether it is the same everywhere; see Real.
};

/// A mask is a scaling by 0 or 1 in which 0 times anything, NaN too, is 0.
enum class Product { scale, cross, dot, mask };

struct Node;

struct Term {
  double factor = 1;
  std::shared_ptr<const Node> node;
  bool singular = false;  ///< It is a density on the interior faces: what d makes of a jump.
};

/// A sum of products, each with at most one test form. No terms means zero.
struct Expression {
  std::vector<Term> terms;
  std::shared_ptr<const Discretization> discretization;  ///< Null if it holds analytic fields alone.
};

/// A function of some scalars, differentiated by each of those that `along` lists. Scalar j at point p is
/// in[j][p], and component c of the result goes to out[c * count + p].
using PointFunction = std::function<void(const std::vector<int>& along, std::size_t count,
                                         const double* const* in, double* out)>;

Expression cochain_leaf(const AnyCochain& cochain);
Expression field_leaf(int components, const std::shared_ptr<const SamplerFactory>& field, double time);
Expression trial_leaf(const std::shared_ptr<const Variable>& variable);
Expression test_leaf(const std::shared_ptr<const Variable>& variable);
Expression constant_leaf(double value);
Expression constant_leaf(const Vector& value);
/// One number for each local cell.
Expression cellwise_leaf(const Mesh& mesh, std::vector<double> values);
Expression position_leaf();
/// The outward unit normal, in an integral over faces.
Expression normal_leaf();
/// 1 / dx^2, the mean over a cell's three axes, where dx is the cell's width over the degree.
Expression resolution_leaf(const std::shared_ptr<const Discretization>& discretization);
/// The gradient of a reference coordinate.
Expression axis_leaf(int axis);

Expression scaled(double factor, Expression a);
Expression sum(Expression a, const Expression& b);
/// For Product::scale, `a` is the scalar. Throws Error unless the result is linear in test forms.
Expression product(Product kind, const Expression& a, const Expression& b);
/// Throws Error unless the axis is 0, 1 or 2.
Expression component_of(const Expression& vector, int axis);
/// Throws Error if a scalar holds a test form.
Expression function_of(PointFunction function, int components, const std::vector<Expression>& scalars);
/// `a` in the region, and zero elsewhere.
Expression masked(const Expression& a, const Region& region);
/// `a` as the cell on the other side of an interior face has it.
Expression mirrored(const Expression& a);

/// d of a k-form, as a distribution.
Expression derivative(int k, const Expression& a);
/// The same without what jumps across faces add to it.
Expression derivative_in_cells(int k, const Expression& a);

/// Throws Error unless `a` is a sum of cochains and trial forms of degree 2.
Expression curl_in_cells(const Expression& a);

/// The integral of a scalar over the mesh, or over some faces.
struct Integrand {
  Expression expression;
  std::optional<Boundary> boundary;
  /// Those of which `boundary` holds both sides. No term has its test form across the face.
  std::optional<InteriorFaces> interior = std::nullopt;
};

/// The Galerkin projection onto the k-forms. Collective.
AnyCochain project(int k, const Expression& expression);
/// The largest length of a known form at the quadrature points. Collective.
double max_over_points(const Expression& expression);

}  // namespace cartan::detail
