#include "roles.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <map>
#include <tuple>

#include <cartan/runtime/parallel.hpp>

#include "linalg/assembly.hpp"
#include "sub_grid.hpp"

namespace cartan::detail {
namespace {

/// A term of fourth order leads where it is this many times the others on the scale of the grid.
constexpr double fourth_order_lead = 30;

/// Which of a coupling's test and trial forms are differentiated.
enum Derivatives { none = 0, test = 1, trial = 2, both = 3 };

/// The coefficients of the couplings in the cells. Between groups they are the constant parts alone.
class Terms {
 public:
  Terms(const LinearSystem& system, const std::vector<Range>& groups) {
    for (const Coupling& c : system.cell_couplings()) {
      if (c.test.k() != c.trial.k() || c.trial.axis >= 0) continue;
      const bool in_group = std::any_of(groups.begin(), groups.end(), [&](Range group) {
        return group.contains(c.row) && group.contains(c.column);
      });
      const int derivatives = (c.test.differentiated ? test : none) | (c.trial.differentiated ? trial : none);
      found_[{c.row, c.column, derivatives}] =
          in_group ? coefficient_of(system, c) : uniform_coefficient(c.metric);
    }
  }

  const Coefficient& operator()(int row, int column, Derivatives derivatives) const {
    const auto entry = found_.find({row, column, derivatives});
    return entry != found_.end() ? entry->second : zero_;
  }

 private:
  std::map<std::tuple<int, int, int>, Coefficient> found_;
  Coefficient zero_;
};

double quotient(double a, double b) { return b != 0 ? a / b : 0; }
double least_size(const Coefficient& coefficient) { return std::abs(coefficient.mean) * coefficient.least; }

class RoleFinder {
 public:
  RoleFinder(const LinearSystem& system, const std::vector<Range>& groups)
      : system_(system),
        layout_(system.layout()),
        discretization_(layout_.discretization()),
        scales_(discretization_.cached<Stiffness>()),
        terms_(system, groups),
        roles_(layout_.count()) {}

  void describe(Range group) {
    for (int i = group.first; i < group.last; ++i) {
      roles_[i].gradient_only = holds_gradient_only(i);
      roles_[i].mass = terms_(i, i, none);
      roles_[i].stiffness = terms_(i, i, both);
    }
    for (int i = group.first; i < group.last; ++i) shift_mass(group, i);
    for (int i = group.first; i < group.last; ++i) {
      if (roles_[i].mass.mean != 0 || roles_[i].stiffness.mean != 0) {
        roles_[i].kind = Role::Kind::mass;
        eliminate_others(group, i);
      } else if (system_.couples(i, i)) {
        take_diagonal(i);
      } else {
        find_partner(group, i);
      }
    }
  }

  /// `order` lists all the unknowns.
  void find_sizes(const std::vector<int>& order, const std::vector<double>& given) {
    for (const int i : order) {
      Role& role = roles_[i];
      role.size = given[i] * system_.size_of_one(i);
      const double scale = role.mass.mean != 0 ? std::abs(role.mass.mean) : strength(i, i);
      if (scale != 0) role.row_scale = scale;
    }
    for (const int i : order) {
      Role& role = roles_[i];
      if (role.size == 0) role.size = inferred_size(order, i);
      if (role.kind == Role::Kind::multiplier)
        role.row_scale = strength(i, role.partner) * roles_[role.partner].size / role.size;
    }
    for (const int i : order) {
      const Role::Twin& twin = roles_[i].twin;
      if (twin.unknown < 0) {
        weigh_dissipation(i);
      } else if (given[twin.unknown] != 0 || given[i] == 0) {
        roles_[i].size = roles_[twin.unknown].size / std::abs(twin.scale);
      } else {
        roles_[twin.unknown].size = roles_[i].size * std::abs(twin.scale);
      }
      if (twin.rim >= 0)
        roles_[twin.rim].row_scale =
            roles_[twin.unknown].row_scale * roles_[twin.unknown].size / roles_[twin.rim].size;
    }
  }

  std::vector<Role>& roles() { return roles_; }

 private:
  int degree(int unknown) const { return layout_.space(unknown).k; }

  /// Whether d of `lower` stands in the rows of `upper`, and `upper` in its rows in turn.
  bool joined_by_d(int lower, int upper) const {
    return terms_(lower, upper, test).mean != 0 && terms_(upper, lower, trial).mean != 0;
  }

  /// The size of the couplings of a block, relative to M, on the scale of the grid.
  double strength(int row, int column) const {
    const double wavenumber = std::sqrt(scales_.typical);
    const auto factor = [&](Derivatives derivatives) {
      return std::abs(terms_(row, column, derivatives).mean);
    };
    return factor(none) + wavenumber * (factor(test) + factor(trial) + wavenumber * factor(both));
  }

  bool holds_gradient_only(int unknown) const {
    const int k = degree(unknown);
    if (components_of(k) != 1 || system_.in_boundary_term(unknown)) return false;
    return std::all_of(
        system_.cell_couplings().begin(), system_.cell_couplings().end(), [&](const Coupling& c) {
          if (c.column != unknown) return true;
          if (k == 0) return c.trial.differentiated;
          // On a region the factor is a mask.
          const bool masked = layout_.space(unknown).region || layout_.space(c.row).region;
          return c.test.differentiated && c.test.k() == 3 &&
                 (!c.dense ||
                  (masked && terms_(c.row, unknown, test).most <= terms_(c.row, unknown, test).least));
        });
  }

  /// An unknown that holds d of another, as in the Hodge Laplacian, in Stokes flow or under a gauge, can be
  /// eliminated only through a mass. One below the lowest mode serves for that, and changes little else.
  void shift_mass(Range group, int unknown) {
    Role& role = roles_[unknown];
    if (degree(unknown) == 3 && !system_.couples(unknown, unknown)) return;
    double stiffness = role.stiffness.mean * role.stiffness.least;
    bool needed = false;
    for (int lower = group.first; lower < group.last; ++lower) {
      if (!joined_by_d(lower, unknown)) continue;
      needed = true;
      const Coefficient& there = terms_(lower, unknown, test);
      const Coefficient& back = terms_(unknown, lower, trial);
      const Coefficient& mass = terms_(lower, lower, none);
      const double second =
          -quotient(there.mean * there.least * back.mean * back.least, mass.mean * mass.most);
      if (second != 0 && (stiffness == 0 || std::abs(second) < std::abs(stiffness))) stiffness = second;
    }
    const double shift = scales_.lowest * std::abs(stiffness);
    if (!needed || shift == 0 || (!role.mass.has_zeros && least_size(role.mass) > 0.1 * shift)) return;

    const bool keeps_sign = std::abs(role.mass.mean) * role.mass.most > shift;
    const double sign = keeps_sign ? role.mass.mean : stiffness;
    const AnySpace& space = layout_.space(unknown);
    std::vector<double> values(layout_.numbering(unknown).local);
    for (std::size_t n = 0; n < values.size(); ++n)
      values[n] = std::copysign(std::max(std::abs(role.mass.value(n)), shift), sign);
    if (space.region) layout_.zero_constrained(unknown, values.data());
    role.mass = coefficient_of(discretization_, space.k, std::move(values), *space.constrained);
  }

  /// Eliminating another unknown leaves d^T M d wherever the two couplings hold two derivatives like that.
  void eliminate_others(Range group, int unknown) {
    Role& role = roles_[unknown];
    const int k = degree(unknown);
    const auto subtract = [&](int other, const Coefficient& a, const Coefficient& b,
                              const Coefficient& mass) {
      if (a.mean * b.mean == 0) return;
      const auto formula = [](double s, double x, double y, double m) { return s - quotient(x * y, m); };
      role.stiffness = combined(discretization_, k + 1, formula, role.stiffness, a, b, mass);
      if (role.eliminated.empty() || role.eliminated.back() != other) role.eliminated.push_back(other);
    };
    for (int other = group.first; other < group.last; ++other) {
      const Coefficient& mass = roles_[other].mass;
      if (mass.mean == 0) continue;
      const Coefficient& there = terms_(unknown, other, test);
      const Coefficient& back = terms_(other, unknown, trial);
      subtract(other, there, back, mass);
      if (joined_by_d(unknown, other) && there.uniform() && back.uniform() && mass.uniform())
        role.upper = {other, there.mean, back.mean};
      if (other >= unknown || degree(other) != k || are_disjoint(group, unknown, other)) continue;

      // The plain coupling and the mass lie on the k-cells, so their quotient stands beside the stiffness.
      for (const bool on_rows : {false, true}) {
        const Coefficient& stiff = on_rows ? terms_(other, unknown, both) : terms_(unknown, other, both);
        const Coefficient& plain = on_rows ? terms_(unknown, other, none) : terms_(other, unknown, none);
        if (stiff.mean * plain.mean == 0) continue;
        const Coefficient factor =
            on_rows ? combined(discretization_, k, quotient, plain, mass) : driven(other, unknown);
        const bool alone = role.stiffness.mean == 0;
        subtract(other, stiff, uniform_coefficient(factor.mean), uniform_coefficient(1));
        if (alone && !factor.uniform())
          pull_out(unknown, factor, on_rows ? role.row_factor : role.column_factor);
      }
      find_twin(group, unknown, other);
    }
  }

  /// -a / b in the rows of a, where each unknown listed between them, such as a jump of b, is eliminated too.
  Coefficient driven(int a, int b) const {
    const Coefficient& plain = terms_(a, b, none);
    if (b == a + 1 || plain.uniform())
      return combined(discretization_, degree(b), quotient, plain, roles_[a].mass);
    std::vector<double> of_a(layout_.numbering(b).local);
    std::vector<double> of_b(of_a.size());
    for (std::size_t n = 0; n < of_a.size(); ++n) {
      of_a[n] = roles_[a].mass.value(n);
      of_b[n] = plain.value(n);
    }
    const std::vector<bool> has_row = free_coefficients(layout_.space(a));
    for (int x = a + 1; x < b; ++x) {
      if (degree(x) != degree(b)) continue;
      const std::vector<bool> is_free = free_coefficients(layout_.space(x));
      for (std::size_t n = 0; n < of_a.size(); ++n) {
        if (!is_free[n] || !has_row[n]) continue;
        const double share = quotient(terms_(a, x, none).value(n), roles_[x].mass.value(n));
        of_a[n] -= share * terms_(x, a, none).value(n);
        of_b[n] -= share * terms_(x, b, none).value(n);
      }
    }
    std::transform(of_b.begin(), of_b.end(), of_a.begin(), of_b.begin(), quotient);
    return coefficient_of(discretization_, degree(b), std::move(of_b));
  }

  /// Whether no coefficient is free in both spaces, as for a field and its values on a wall. That takes a
  /// third unknown to make sense.
  bool are_disjoint(Range group, int first, int second) const {
    if (group.last - group.first < 3) return false;
    const std::vector<int>& a = *layout_.space(first).constrained;
    const std::vector<int>& b = *layout_.space(second).constrained;
    std::vector<int> either;
    std::set_union(a.begin(), a.end(), b.begin(), b.end(), std::back_inserter(either));
    return !any_over(layout_.comm(), static_cast<int>(either.size()) < layout_.numbering(first).local);
  }

  void find_twin(Range group, int unknown, int other) {
    Role& role = roles_[unknown];
    const double mass = roles_[other].mass.mean;
    const double there = terms_(other, unknown, both).mean / mass;
    const double square = -there * quotient(terms_(unknown, other, both).mean, role.mass.mean);
    if (square <= 0 || roles_[other].twin.unknown >= 0) return;
    const double second_order =
        std::abs(roles_[other].stiffness.mean / mass) + std::abs(role.stiffness.mean / role.mass.mean);
    if (square * scales_.typical * scales_.typical < fourth_order_lead * (1 + second_order * scales_.typical))
      return;
    role.twin = {other, std::sqrt(square), there / std::sqrt(square),
                 terms_(other, unknown, none).mean / mass};
    for (int rim = group.first; rim < group.last; ++rim) {
      const Coefficient& term = terms_(other, rim, both);
      if (rim != unknown && term.uniform() && term.mean == terms_(other, unknown, both).mean &&
          are_disjoint(group, unknown, rim))
        role.twin.rim = rim;
    }
  }

  /// M + K f = (M / f + K) f. Where f leaves the stiffness no weight, it may as well be a little larger.
  void pull_out(int unknown, const Coefficient& factor, Coefficient& place) {
    Role& role = roles_[unknown];
    const double floor =
        std::min(1.0, 0.1 * std::abs(role.mass.mean / role.stiffness.mean) / scales_.largest);
    const auto raised = [&](double f) { return std::max(f / factor.mean, floor); };
    place = combined(discretization_, degree(unknown), raised, factor);
    role.mass = combined(discretization_, degree(unknown), quotient, role.mass, place);
  }

  void find_partner(Range group, int unknown) {
    const int k = degree(unknown);
    Role& role = roles_[unknown];
    for (int other = group.first; other < group.last && components_of(k) == 1; ++other) {
      const Coefficient& push = terms_(other, unknown, k == 3 ? test : trial);
      const Coefficient& constraint = terms_(unknown, other, k == 3 ? trial : test);
      const Coefficient& mass = roles_[other].mass;
      if (mass.mean == 0 || push.mean == 0 || constraint.mean == 0) continue;
      role.kind = Role::Kind::multiplier;
      role.partner = other;
      role.in_partner_rows = push.mean;
      role.in_own_rows = constraint.mean;
      role.mobility =
          combined(discretization_, degree(other), quotient, k == 3 ? uniform_coefficient(1) : push, mass);
      role.conductance = combined(discretization_, degree(other), std::multiplies<>(), role.mobility,
                                  k == 3 ? uniform_coefficient(constraint.mean) : constraint);
    }
  }

  /// Its mass is the mean ratio of its diagonal to that of M.
  void take_diagonal(int unknown) {
    Role& role = roles_[unknown];
    role.diagonal = diagonal(system_, unknown);
    for (const int n : *layout_.space(unknown).constrained) role.diagonal(n) = 1;
    const Array<double>& mass = mass_diagonal(discretization_, degree(unknown));
    const Numbering& numbering = layout_.numbering(unknown);
    std::array<double, 2> sums = {};
    for (int n = 0; n < numbering.owned; ++n) {
      sums[0] += role.diagonal(n) / mass(n);
      sums[1] += role.diagonal(n) == 0 ? 1 : 0;
    }
    sum_over(layout_.comm(), sums.data(), 2);
    role.mass = uniform_coefficient(sums[0] / static_cast<double>(numbering.global_size));
    role.kind = sums[1] > 0 ? Role::Kind::other : Role::Kind::diagonal;
  }

  /// The size that earlier unknowns drive it to; or else that at which it matters in the rows of a sized one.
  double inferred_size(const std::vector<int>& order, int unknown) const {
    double size = 0;
    for (auto other = order.begin(); *other != unknown && roles_[unknown].mass.mean != 0; ++other)
      size += strength(unknown, *other) * roles_[*other].size / roles_[unknown].row_scale;
    for (auto other = order.begin(); other != order.end() && size == 0; ++other) {
      const double effect = strength(*other, unknown);
      if (*other != unknown && effect != 0) size = roles_[*other].size * roles_[*other].row_scale / effect;
    }
    return size != 0 ? size : system_.size_of_one(unknown);
  }

  /// Where such a stiffness leads, an unknown like a vorticity enters the energy law through its dissipation,
  /// so less of it matters as much. The field that it drives through d^T M d is larger by the same factor.
  void weigh_dissipation(int unknown) {
    Role& role = roles_[unknown];
    if (role.eliminated.empty() || role.mass.mean == 0) return;
    const double factor = std::sqrt(1 + std::abs(scales_.typical * role.stiffness.mean / role.mass.mean));
    role.size /= factor;
    for (const int other : role.eliminated) {
      if (terms_(unknown, other, both).mean != 0) roles_[other].size *= factor;
    }
  }

  const LinearSystem& system_;
  const Layout& layout_;
  const Discretization& discretization_;
  const Stiffness& scales_;
  Terms terms_;
  std::vector<Role> roles_;
};

void place_in_order(const std::vector<Role>& roles, int unknown, std::vector<int>& order) {
  if (std::find(order.begin(), order.end(), unknown) != order.end()) return;
  if (roles[unknown].partner >= 0) place_in_order(roles, roles[unknown].partner, order);
  for (const int other : roles[unknown].eliminated) place_in_order(roles, other, order);
  order.push_back(unknown);
}

}  // namespace

std::vector<Role> find_roles(const LinearSystem& system, const std::vector<Range>& groups,
                             const std::vector<double>& sizes) {
  RoleFinder finder(system, groups);
  for (const Range group : groups) finder.describe(group);
  finder.find_sizes(sweep_order(finder.roles(), system.layout().all()), sizes);
  return std::move(finder.roles());
}

std::vector<int> sweep_order(const std::vector<Role>& roles, Range group) {
  std::vector<int> order;
  for (int i = group.first; i < group.last; ++i) place_in_order(roles, i, order);
  return order;
}

}  // namespace cartan::detail
