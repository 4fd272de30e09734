// The first guess of the grids. Each rule has the form that its comment argues for. Its numbers are
// empirical, from convergence studies, and affect only the cost and the accuracy, which a run
// measures for itself.

#include "tartini/plan/resolution.hpp"

#include <cstdlib>

#include "tartini/linear/spectrum.hpp"
#include "tartini/plan/accuracy.hpp"
#include "tartini/plan/schedule.hpp"

namespace tartini::plan {
namespace {

using Kind = linear::Shape::Kind;

/// The fewest nodes that leave room for a coarser companion, and for a filter on half the spectrum.
constexpr double least_interior_guess = 12;
constexpr double least_exterior_guess = 16;
/// A simple polytrope is a series of so many polynomials. What a star needs beyond them is due to
/// the features of its equation of state.
constexpr int plain_complexity = 12;
/// Where the error falls only like a power of the nodes, more than these cost too much to be worth
/// guessing: a run's time goes with their third or fourth power.
constexpr double most_nodes_for_a_kink = 120;

/// Numbers of nodes, before they are rounded.
struct Demand {
  double interior = 0;
  double exterior = 0;

  void include(const Demand& other) {
    interior = std::max(interior, other.interior);
    exterior = std::max(exterior, other.exterior);
  }
};

/// A lead lays faint couplings bare, and a star that collapses is less smooth than the fits assume.
/// The digits that this adds are a half, and a sixth of those by which the faintest one is fainter.
double lead_digits(const Plan& plan) { return 0.5 - std::log10(faintness(plan.reach)) / 6; }

/// The rules for one run.
class Rules {
 public:
  Rules(const linear::History& history, const Plan& plan, double tolerance)
      : history_(history),
        plan_(plan),
        digits_(-std::log10(tolerance) + (history.start() < 0 ? lead_digits(plan) : 0)),
        has_star_(history.segments.front().phase != linear::Phase::vacuum),
        radius_(history.globals(history.segments.front().phase, 0).radius) {}

  /// Puts the exterior nodes where the waves of a weak field begin, and where the pulses are.
  [[nodiscard]] double stretch() const {
    // The f mode has a reduced wavelength of about sqrt(R/M) radii.
    constexpr double of_wavelength = 0.35;
    constexpr double of_pulse = 0.4;       // of its distance, so that most nodes lie inside of it
    constexpr double most_for_a_mode = 4;  // more would take too many nodes from the near zone
    double stretch = history_.is_static() ? of_wavelength * std::sqrt(radius_ / history_.mass) : 1;
    for (const Plan::Parent& parent : plan_.parents) {
      if (parent.shape.kind == Kind::wave) {
        stretch = std::max(stretch, of_pulse * far_side(parent.shape) / radius_);
      } else if (parent.shape.kind == Kind::eigenmode && order() == 2) {
        // The sources hold third derivatives, which need the wave zone of a slow mode resolved.
        stretch = std::max(stretch,
                           std::min(1 / (std::abs(parent.shape.omega) * radius_), most_for_a_mode));
      }
    }
    return std::max(1.0, stretch);
  }

  /// Nodes are cheap for a single solve, so it gets half as many again, or twice as many where they
  /// converge slowly. Outside it gets almost three more digits, since the quadrupole is read from a
  /// second derivative.
  [[nodiscard]] Demand stationary() const {
    const Demand demand = smooth();
    return {demand.interior * (history_.rough_exponent() != 0 ? 2 : 1.5), demand.exterior + 12};
  }

  [[nodiscard]] Demand evolved() const {
    Demand demand = smooth();
    if (plan_.starts_at_rest(history_)) {
      demand.include(pushed());
    }
    for (const Plan::Parent& parent : plan_.parents) {
      demand.include(parent.shape.kind == Kind::wave        ? pulse(parent.shape)
                     : parent.shape.kind == Kind::eigenmode ? eigenmode(parent.shape)
                                                            : kinked(parent));
    }
    return demand;
  }

 private:
  [[nodiscard]] int order() const { return plan_.is_survey || !plan_.couplings.empty() ? 2 : 1; }

  /// What the background and the multipoles need. A source has up to `reach` more powers of r at
  /// the centre than its daughter.
  [[nodiscard]] Demand smooth() const {
    // Convergence is exponential, so each digit costs the same number of nodes, once a few have
    // given the solution its outline. A fractional power at the surface triples that cost. The
    // exterior converges more slowly than the star, since no wave is analytic at null infinity.
    constexpr double outline = 6;
    const double per_digit = history_.rough_exponent() != 0 ? 6 : 2;
    constexpr double per_digit_outside = 4.5;
    // The filter of a crust is stable from 32 nodes on, and the companion has a ninth fewer.
    constexpr int for_a_crust = 36;
    constexpr double per_order =
        4;  // beyond the background's own, for the derivatives of each order
    const double inside =
        history_.interfaces() > 0
            ? in_layers()
            : std::max(per_digit * digits_ + outline,
                       std::max(history_.complexity, history_.surface.has_crust ? for_a_crust : 0) +
                           per_order * order());
    return {inside + (order() - 1) * plan_.reach / 2.0,
            per_digit_outside * digits_ + outline + plan_.reach / 2.0};
  }

  /// The complexity of a star with layers is what four digits of its first order need.
  [[nodiscard]] double in_layers() const {
    return std::max(1.2 * least_nodes_in_layers(history_),
                    history_.complexity * (digits_ + 2 + order()) / 7);
  }

  [[nodiscard]] Demand eigenmode(const linear::Shape& shape) const {
    const double overtone = std::atoi(shape.name.c_str() + 1);
    Demand demand = smooth();
    // Each overtone adds half a wave to the radius, and twice that to a product of two modes.
    constexpr int per_overtone = 3;
    demand.interior +=
        per_overtone * order() * overtone +
        (order() - 1) *
            (history_.interfaces() > 0 ? 0 : std::max(0, history_.complexity - plain_complexity));
    if (!linear::Eigenmode::is_fluid(shape.name)) {
      // Each overtone costs about a digit. But a fast decay makes the problem ill-conditioned, so
      // that beyond some number more nodes would do harm.
      constexpr int per_overtone_outside = 4;
      constexpr int most_outside = 44;
      demand.exterior = std::min(demand.exterior + per_overtone_outside * overtone,
                                 most_outside + plan_.reach / 2.0);
    }
    return demand;
  }

  /// The initial data of the other shapes, and those of their daughters, meet the exterior with a
  /// kink. It travels, the error falls like a power of the nodes, and the two grids must see it
  /// alike. Nodes grow with the digits all the same, or a tight tolerance would never finish.
  [[nodiscard]] Demand kinked(const Plan::Parent& parent) const {
    const bool is_driven = order() == 1 || has_only_eigenmodes_and_rotation();
    if ((is_driven && linear::is_stationary(history_, parent.mode, parent.shape)) ||
        plan_.starts_at_rest(history_)) {
      return {smooth().interior + parent.shape.taper + parent.shape.terms(), 0};
    }
    // These lines give 22 nodes for three digits and 58 for six. The first order of a polar mode
    // has a milder kink, and gets 19 and 46.
    const bool is_mild = order() == 1 && parent.mode.polar();
    const double nodes =
        std::min(is_mild ? 9 * digits_ - 8 : 12 * digits_ - 14, most_nodes_for_a_kink);
    return {std::max(nodes, 1.0 * order() * parent.shape.terms()), nodes + plan_.reach / 2.0 - 2};
  }

  /// A push makes a kink in proportion to its size, unless a lead lets that leave first.
  [[nodiscard]] Demand pushed() const {
    // On the reference grid its error is a twentieth of the push, and falls like this power.
    constexpr double reference_nodes = 22;
    constexpr double power = 4.3;
    const double kink = history_.start() < 0 ? 0 : 0.05 * history_.push;
    const double nodes = std::min(
        reference_nodes * std::pow(kink * std::pow(10, digits_), 1 / power), most_nodes_for_a_kink);
    // The features of a table move through the grid, and the daughters feel their derivatives. Each
    // polynomial of theirs costs two nodes, until their number is twice that of a plain star.
    const double features = history_.rest ? 2.0 * std::clamp(history_.complexity - plain_complexity,
                                                             0, plain_complexity)
                                          : 0;
    // Daughters above l = 4 are faint enough to need three and a half more digits inside.
    const double faint = history_.start() < 0 && plan_.reach > 4 ? 7 : 0;
    return {std::max(nodes, smooth().interior + features + faint), nodes + plan_.reach / 2.0};
  }

  [[nodiscard]] bool has_only_eigenmodes_and_rotation() const {
    const auto of_kind = [&](Kind kind) {
      return std::ranges::count(plan_.parents, kind,
                                [](const Plan::Parent& parent) { return parent.shape.kind; });
    };
    return of_kind(Kind::eigenmode) > 0 &&
           of_kind(Kind::eigenmode) + of_kind(Kind::rotation) == count(plan_.parents);
  }

  /// A Gaussian falls below the tolerance within this many widths, with a margin for derivatives.
  [[nodiscard]] double widths() const { return std::sqrt(digits_ * std::numbers::ln10 + order()); }
  [[nodiscard]] double far_side(const linear::Shape& pulse) const {
    return pulse.centre - radius_ + pulse.width * widths() / 2;
  }

  /// Two nodes for the shortest wave of the pulse, where it starts and where it crosses the star.
  [[nodiscard]] Demand pulse(const linear::Shape& shape) const {
    const double wavenumber = 2 * widths() / shape.width;
    const double distance = far_side(shape);
    const double scale = stretch() * radius_;
    const double across = has_star_ ? wavenumber * radius_ * order() : 0;
    // A Chebyshev grid needs k R / 2 nodes for a wave across the star, and the shortest waves are
    // too weak to need quite all. The exterior needs a little more, for what the star sends back.
    constexpr double inside = 0.45;
    constexpr double outside = 0.6;
    return {smooth().interior + inside * across,
            wavenumber * std::sqrt(distance / scale) * (distance + scale) + outside * across +
                plan_.reach / 2.0};
  }

  const linear::History& history_;
  const Plan& plan_;
  double digits_;
  bool has_star_;
  double radius_;
};

}  // namespace

linear::Resolution choose_resolution(const linear::History& history, const Plan& plan,
                                     double tolerance) {
  const Rules rules(history, plan, tolerance);
  const auto grids = [](const Demand& demand, double stretch) -> linear::Resolution {
    constexpr double absurd = 1e6;  // which fits an int, and which the caller refuses
    return {static_cast<int>(
                std::clamp(demand.interior, least_interior_guess, 1.0 * most_interior_nodes)),
            static_cast<int>(std::clamp(demand.exterior, least_exterior_guess, absurd)), stretch};
  };
  // A stationary field has no wave zone to stretch the grid for.
  return plan.is_stationary ? grids(rules.stationary(), 1)
                            : grids(rules.evolved(), rules.stretch());
}

linear::Resolution coarser(const linear::Resolution& resolution) {
  const auto fewer = [](int nodes) { return nodes - std::max(2, nodes / 9); };
  return {fewer(resolution.interior), fewer(resolution.exterior), resolution.stretch};
}

}  // namespace tartini::plan
