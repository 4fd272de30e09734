#include "plan/stiffness.hpp"

#include <fmt/format.h>

#include "support/adams.hpp"
#include "tartini/support/error.hpp"

namespace tartini::plan {
namespace {

/// Waves leave fastest at null infinity.
double stiffness_at_infinity(const linear::Exterior& exterior,
                             const linear::Resolution& resolution) {
  const double speed = exterior[linear::Exterior::lapse][0] * exterior.radius() /
                       exterior[linear::Exterior::width][0];
  // The nodes there are about 1/N^2 apart. The factor is empirical: it keeps that error from
  // showing.
  constexpr double of_closest_nodes = 0.55;
  return of_closest_nodes * speed * resolution.stretch * square(resolution.exterior);
}

/// The largest distance of an eigenvalue from -shift, by power iteration. The mean growth of many
/// steps is taken, since the largest eigenvalues are complex pairs, which make that of one swing.
double furthest_eigenvalue(linear::Operator& equations, double shift) {
  constexpr int settling = 30;
  constexpr int measured = 30;
  Vector state = Array::LinSpaced(equations.layout().size(), 0, 1e3).square().sin();
  double growth = 0;
  for (int k = 0; k < settling + measured; ++k) {
    state.normalize();
    state = equations.rate(state) + shift * state;
    growth += k < settling ? 0 : std::log(state.norm());
  }
  return std::exp(growth / measured);
}

/// The size of a lens that holds all the eigenvalues, if none is larger than `radius`.
double lens_size(linear::Operator& equations, double radius) {
  const double centre = adams::lens_centre * radius;
  return std::max(radius, (furthest_eigenvalue(equations, centre) - centre) /
                              (adams::lens_radius - adams::lens_centre));
}

std::vector<std::unique_ptr<linear::Operator>> stiffest_operators(linear::Slice& slice,
                                                                  const Plan& plan) {
  std::vector<std::unique_ptr<linear::Operator>> operators;
  for (const int l : std::set{2, plan.reach}) {
    operators.push_back(linear::Operator::make(slice, {l, angular::Parity::axial}));
    if (plan.may_be_polar) {
      operators.push_back(linear::Operator::make(slice, {l, angular::Parity::polar}));
    }
  }
  for (const Multipole mode : plan.non_radiative) {
    if (mode.polar()) {  // a rotation has no waves
      operators.push_back(linear::Operator::make(slice, mode));
    }
  }
  return operators;
}

}  // namespace

std::vector<Stiffness> stiffnesses(const linear::History& history, const Plan& plan,
                                   const linear::Resolution& resolution) {
  const bool has_stages = plan.method == Method::runge_kutta;
  std::vector<Stiffness> result;
  std::optional<linear::Slice> slice;
  std::vector<std::unique_ptr<linear::Operator>> operators;
  for (const background::Segment& segment : history.segments) {
    if (!slice || slice->phase() != segment.phase) {
      operators = stiffest_operators(slice.emplace(history, segment.phase, resolution), plan);
    }
    auto& [radius, at_infinity, lens] = result.emplace_back(Stiffness{0, 0});
    for (const double fraction : segment.is_static() ? std::vector{0.0}
                                 : has_stages        ? std::vector{0.001, 0.5, 0.999}
                                                     : std::vector{0.001, 0.999}) {
      slice->set_time(segment.begin +
                      (fraction > 0 ? fraction * (segment.end - segment.begin) : 0));
      at_infinity = std::max(at_infinity, stiffness_at_infinity(slice->exterior(), resolution));
      for (const auto& equations : operators) {
        radius = std::max(radius, spectral_radius(*equations));
      }
    }
    for (int k = 0; k < count(operators) && !has_stages; ++k) {
      lens = std::max(lens, lens_size(*operators[k], radius));
    }
  }
  return result;
}

double spectral_radius(linear::Operator& equations) { return furthest_eigenvalue(equations, 0); }

/// A hole's is that of its light ring as seen from afar, sqrt(27) M, rounded down.
double smallest_orbit(const linear::History& history) {
  const double radius = history.globals(history.segments.front().phase, 0).radius;
  return std::max(history.is_static() ? radius : 0, 5 * history.mass);
}

double driven_frequency(const Plan& plan) {
  double frequency = 0;
  for (const Plan::Parent& parent : plan.parents) {
    frequency = std::max({frequency, 2 * std::abs(parent.shape.omega),
                          parent.shape.width > 0 ? 2 / parent.shape.width : 0});
  }
  return frequency;
}

double highest_frequency(const linear::History& history, const Plan& plan) {
  return std::max(1.2 * plan.reach / smallest_orbit(history),
                  driven_frequency(plan));  // a fifth to spare
}

bool falls_fast(const linear::History& history, linear::Phase phase, double t) {
  constexpr double fallen = 0.95;
  return history.globals(phase, t).radius <
         fallen * history.globals(history.segments.front().phase, 0).radius;
}

void require_few_enough(double legs) {
  constexpr double most_legs = 2e7;  // they take more than a gigabyte on every rank
  if (!(legs < most_legs)) {
    throw InputError(fmt::format(
        "the run would need more than {:.0e} samples or {:.0e} steps; lower time.end, or raise "
        "time.output_every or numerics.step",
        most_legs, most_legs * longest_leg));
  }
}

}  // namespace tartini::plan
