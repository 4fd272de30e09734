#include "tartini/plan/accuracy.hpp"

#include "plan/branch_cut.hpp"

namespace tartini::plan {
namespace {

constexpr double narrow_gap = 8.0 / 9;
constexpr double middle_gap = 5.0 / 6;
constexpr double wide_gap = 3.0 / 4;
/// An analytic star needs fewer polynomials than this, and a smoothed table more.
constexpr int simple_star = 24;
/// A fractional power in a layer beyond this x is too faint to slow the convergence.
constexpr double thin_skin = 0.99;
/// The filter of a crust is stable from so many nodes on.
constexpr int crust_nodes = 32;

/// The difference is never taken for more than twice the error, since an order that was observed on
/// coarse grids may not last. Nor is it multiplied by more than the second number.
/// In layers the error falls exponentially, and the first number is halved.
constexpr double least_gain = 0.5;
constexpr double most_gain = 3;

/// Whether a parent meets the exterior with a kink. A push before t = 0 has left by then.
bool is_kinked(const linear::History& history, const linear::Shape& shape) {
  using enum linear::Shape::Kind;
  const bool feels_a_push = history.rest && history.start() == 0;
  return shape.kind == fluid || shape.kind == file || (feels_a_push && shape.kind != wave);
}

}  // namespace

double Accuracy::interpolation_error(double end) const {
  constexpr double opposite_phase = 2;
  return std::min(table_error + table_drift * std::max(0.0, end - table_time), opposite_phase);
}

int least_nodes_in_layers(const linear::History& history) {
  if (history.interfaces() == 0) {
    return 0;
  }
  const double share = std::ranges::min(history.layers(), {}, &background::Layer::share).share;
  return static_cast<int>(std::ceil((background::least_layer_nodes + 1.5) / share));
}

std::vector<bool> kinked_columns(const linear::History& history, const Plan& plan) {
  std::vector<bool> kinked(plan.columns.size());
  for (int column = 0; column < count(kinked); ++column) {
    kinked[column] = plan.columns[column].parent >= 0 && is_kinked(history, plan.shape_of(column));
  }
  for (const Plan::Coupling& coupling : plan.couplings) {
    for (const auto& [hat, bar, targets] : coupling.terms) {
      if (kinked[hat] || kinked[bar] ||
          plan.convention(history, hat, bar) == coupling::Convention::quiet) {
        for (const Plan::Target& target : targets) {
          kinked[target.column] = true;
        }
      }
    }
  }
  return kinked;
}

Smoothness::Smoothness(const linear::History& history, const Plan& plan)
    : has_lead(history.start() < 0) {
  has_pulse = std::ranges::any_of(plan.parents, [](const Plan::Parent& parent) {
    return parent.shape.kind == linear::Shape::Kind::wave;
  });
  for (int hat = 0; hat < count(plan.parents) && !plan.is_survey && !plan.couplings.empty();
       ++hat) {
    for (int bar = hat; bar < count(plan.parents); ++bar) {
      is_near_branch_cut = is_near_branch_cut ||
                           branch_cut(history, plan, {hat, bar, true}) == linear::BranchCut::near;
    }
  }
  if (history.segments.front().phase == linear::Phase::vacuum) {
    return;
  }
  const auto starts_quiet = [&](const Plan::Parent& hat) {
    return std::ranges::any_of(plan.parents, [&](const Plan::Parent& bar) {
      return plan.convention(history, hat.first_column, bar.first_column) ==
             coupling::Convention::quiet;
    });
  };
  const bool has_daughters = plan.is_survey || !plan.couplings.empty();
  has_kink = std::ranges::any_of(plan.parents, [&](const Plan::Parent& parent) {
    return is_kinked(history, parent.shape) || (has_daughters && starts_quiet(parent));
  });
  const linear::History& resting = history.at_rest();
  const int complexity = resting.is_static() ? resting.complexity : 0;
  has_smooth_layers = history.interfaces() > 0 && !has_kink &&
                      (history.rough_exponent() == 0 || history.outermost_edge() > thin_skin);
  // A narrow gap could leave a layer of the companion with all its nodes.
  has_rough_star = history.interfaces() > 0 || history.rough_exponent() != 0 ||
                   history.surface.has_crust || complexity > simple_star;
  least_interior = history.surface.has_crust ? std::max(crust_nodes, complexity)
                   : history.interfaces() > 0
                       ? std::max(least_nodes_in_layers(history), 3 * complexity / 4)
                       : 0;
}

double Smoothness::interior_gap() const {
  return is_analytic() ? narrow_gap : has_pulse || has_smooth_layers ? middle_gap : wide_gap;
}

double Smoothness::exterior_gap() const {
  return !has_kink ? narrow_gap : has_pulse ? middle_gap : wide_gap;
}

double Smoothness::unobserved_order() const {
  constexpr double in_layers = 8;
  return has_smooth_layers ? in_layers : assumed_order;
}

linear::Resolution Smoothness::companion(const linear::Resolution& grids) const {
  const auto fewer = [](int nodes, double gap) {
    return nodes - std::max(2, static_cast<int>(nodes * (1 - gap) + 1e-9));
  };
  const int stable = std::min(least_interior, fewer(grids.interior, narrow_gap));
  return {std::max(fewer(grids.interior, interior_gap()), stable),
          fewer(grids.exterior, exterior_gap()), grids.stretch};
}

double Smoothness::gain(const linear::Resolution& grids, double order) const {
  if (is_analytic()) {
    return 1;
  }
  const double ratio = 1.0 * grids.interior / companion(grids).interior;
  return 1 / std::clamp(std::pow(ratio, order) - 1, 1 / most_gain,
                        (has_smooth_layers ? 2 : 1) / least_gain);
}

}  // namespace tartini::plan
