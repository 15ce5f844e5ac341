#include <cartan/operators/solve/modes.hpp>

#include <algorithm>
#include <map>

#include <cartan/forms/detail/discretization.hpp>
#include <cartan/operators/algebra.hpp>
#include <cartan/runtime/parallel.hpp>
#include <cartan/runtime/text.hpp>

#include "language/node.hpp"

namespace cartan {
namespace detail {
namespace {

/// A second unknown in the space of each, for the imaginary parts.
class ImaginaryParts {
 public:
  explicit ImaginaryParts(const std::vector<Unknown>& unknowns) : all(unknowns) {
    for (Unknown unknown : unknowns) {
      auto& partner = partners_[unknown.variable.get()];
      unknown.variable = partner = std::make_shared<const Variable>(*unknown.variable);
      all.push_back(std::move(unknown));
    }
  }

  /// The form with these in the place of its trial forms, its test forms, or both.
  Integral in(const Integral& form, bool trials, bool tests) const {
    LeafMap renamed([&](const NodePointer& leaf) {
      const bool is_trial = leaf->kind == Node::Kind::trial;
      if (!leaf->is_slot() || !(is_trial ? trials : tests)) return leaf;
      Node copy = *leaf;
      copy.variable = partners_.at(leaf->variable.get());
      (is_trial ? copy.trial : copy.test).variable = copy.variable.get();
      return finished(std::move(copy));
    });
    Integral result;
    for (Integrand part : form.parts()) {
      part.expression = renamed(std::move(part.expression));
      result += Integral(std::move(part));
    }
    return result;
  }

  std::vector<Unknown> all;  ///< The real parts, then the imaginary ones.

 private:
  std::map<const Variable*, std::shared_ptr<const Variable>> partners_;
};

/// (K + i w M)(x + i y) = b + i c is the real system [K -w M; w M K] [x; y] = [b; c].
Pencil::Inverse inverse_of(const std::vector<Unknown>& unknowns, const Integral& real_part,
                           const Integral& mass, double frequency, SolverOptions options) {
  const char* const name = "the shifted eigenproblem";
  const bool is_real = frequency == 0;
  std::shared_ptr<Solver> solver;
  if (is_real) {
    solver = std::make_shared<Solver>(unknowns, options, name);
    solver->set_matrix(real_part);
  } else {
    if (options.method == Method::automatic) options.method = Method::direct;
    const ImaginaryParts parts(unknowns);
    solver = std::make_shared<Solver>(parts.all, options, name);
    solver->set_matrix(real_part + parts.in(real_part, true, true) +
                       frequency * (parts.in(mass, false, true) - parts.in(mass, true, false)));
  }
  return [solver, is_real](const ComplexVector& b) {
    const std::size_t size = b.size();
    std::vector<double> parts(is_real ? size : 2 * size);
    for (std::size_t n = 0; n < parts.size(); ++n) parts[n] = n < size ? b[n].real() : b[n - size].imag();
    parts = solver->apply_inverse(parts);
    ComplexVector x(size);
    for (std::size_t n = 0; n < size; ++n) x[n] = {parts[n], is_real ? 0 : parts[size + n]};
    return x;
  };
}

LinearEquation bilinear_form(const char* name, const std::vector<Unknown>& unknowns, const Integral& form) {
  LinearEquation equation(unknowns, form);
  const std::vector<double> b = equation.right_hand_side();
  if (any_over(equation.comm(), std::any_of(b.begin(), b.end(), [](double entry) { return entry != 0; })))
    throw InputError(text(name, " of an eigenproblem has a term without a trial form"));
  return equation;
}

}  // namespace
}  // namespace detail

Pencil pencil_of(const std::vector<Unknown>& unknowns, const Integral& a, const Integral& mass,
                 const SolverOptions& options) {
  if (unknowns.empty()) throw InputError("an eigenproblem needs an unknown");
  check_solver_options(options);
  detail::bilinear_form("the operator", unknowns, a);
  const LinearEquation product = detail::bilinear_form("the mass", unknowns, mass);
  return {product.comm(), product.size(),
          [product](const std::vector<double>& x) { return product.apply(x); },
          [=](std::complex<double> shift) {
            return detail::inverse_of(unknowns, shift.real() * mass - a, mass, shift.imag(), options);
          },
          unknowns};
}

detail::AnyCochain Mode::part_of(const detail::Variable& variable, bool imaginary) const {
  std::size_t first = 0;
  for (const Unknown& unknown : unknowns_) {
    const detail::AnySpace& space = unknown.variable->space;
    std::vector<double> values(space.discretization->numbering(space.k).owned);
    if (unknown.variable.get() == &variable) {
      for (double& entry : values)
        entry = imaginary ? vector_.at(first++).imag() : vector_.at(first++).real();
      detail::AnyCochain part(space.discretization, space.k);
      detail::set_coefficients(part, values);
      return part;
    }
    first += values.size();
  }
  throw Error("that trial form is not among the eigenproblem's unknowns");
}

}  // namespace cartan
