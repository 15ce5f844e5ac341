#include "nonlinear_terms.hpp"

#include <cartan/forms/detail/slips.hpp>

#include <algorithm>

#include "vectors.hpp"

namespace cartan::detail {

std::vector<TrialValue> cochains_of(const Layout& layout, const std::vector<Units>& units, double* x,
                                    const double* essential) {
  std::vector<TrialValue> values;
  for (int i = 0; i < layout.count(); ++i) {
    AnyCochain cochain(layout.space(i).discretization, layout.space(i).k);
    double* out = cochain.mutable_values();
    double* free = x + layout.offset(i);
    const double* given = essential + layout.offset(i);
    const double unit = units[i].coefficients;
    layout.numbering(i).halo.fill_ghosts(free);
    convert(layout.numbering(i).local, unit, free, out);
    for (const int n : *layout.space(i).constrained) out[n] = unit * (free[n] + given[n]);
    note_region(cochain, layout.space(i));
    values.emplace_back(layout.variable(i), std::move(cochain));
  }
  return values;
}

Integral NonlinearTerms::take_from(const Integral& equation, const std::vector<Units>& units,
                                   const double* essential) {
  rows_.set_units(units);
  essential_ = essential;
  terms_ = {};
  Integral others;
  for (const Integrand& part : equation.parts()) {
    Integrand taken = part;
    Integrand left = part;
    taken.expression.terms = left.expression.terms = {};
    for (const Term& term : part.expression.terms) {
      const Node& node = *term.node;
      const bool takes = node.nonlinear || (node.trial && (part.interior || holds(node, Node::Kind::filter)));
      (takes ? taken : left).expression.terms.push_back(term);
    }
    if (!taken.expression.terms.empty()) terms_ += Integral(std::move(taken));
    if (!left.expression.terms.empty()) others += Integral(std::move(left));
  }
  return others;
}

void NonlinearTerms::evaluate(double* x, double* y) {
  rows_.set_equation(evaluated_at(terms_, cochains_of(rows_.layout(), rows_.units(), x, essential_)));
  std::copy_n(rows_.right_hand_side().data(), rows_.layout().size(), y);
}

}  // namespace cartan::detail
