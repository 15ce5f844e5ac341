#pragma once

#include <memory>
#include <optional>
#include <vector>

#include <cartan/forms/cochain.hpp>
#include <cartan/forms/field.hpp>

// What the typed forms are made of. Degrees are checked at compile time, above this layer; here a form is
// its Cartesian proxy, a scalar or a vector, on which the Hodge star is the identity.
namespace cartan::detail {

/// An unknown, and the test form that goes with it. Its address is its identity.
struct Variable {
  AnySpace space;
};

enum class Product { scale, cross, dot };

struct Node;

struct Term {
  double factor = 1;
  std::shared_ptr<const Node> node;
};

/// A sum of products, each with at most one trial form and one test form. No terms means zero.
struct Expression {
  std::vector<Term> terms;
  std::shared_ptr<const Discretization> discretization;  ///< Null if it holds analytic fields alone.
};

Expression cochain_leaf(const AnyCochain& cochain);
Expression field_leaf(int components, const std::shared_ptr<const SamplerFactory>& field, double time);
Expression trial_leaf(const std::shared_ptr<const Variable>& variable);
Expression test_leaf(const std::shared_ptr<const Variable>& variable);
/// The outward unit normal, in a boundary integral.
Expression normal_leaf();
/// 1 / dx^2, the mean over a cell's three axes, where dx is the cell's width over the degree.
Expression resolution_leaf(const std::shared_ptr<const Discretization>& discretization);

Expression scaled(double factor, Expression a);
Expression sum(Expression a, const Expression& b);
/// For Product::scale, `a` is the scalar. Throws Error unless the result is linear in trial and test forms.
Expression product(Product kind, const Expression& a, const Expression& b);
/// Throws Error unless `a` is a sum of cochains, trial forms and test forms of degree k.
Expression derivative(int k, const Expression& a);

/// The integral of a scalar over the mesh, or over some of its boundary.
struct Integrand {
  Expression expression;
  std::optional<Boundary> boundary;
};

/// The Galerkin projection onto the k-forms. Collective.
AnyCochain project(int k, const Expression& expression);
/// The largest length of a known form at the quadrature points. Collective.
double max_over_points(const Expression& expression);

}  // namespace cartan::detail
