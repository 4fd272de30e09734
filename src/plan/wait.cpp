#include "plan/wait.hpp"

#include "background/wait.hpp"
#include "plan/stiffness.hpp"
#include "plan/windows.hpp"
#include "tartini/support/error.hpp"
#include "tartini/support/roots.hpp"

namespace tartini::plan {
namespace {

/// The series are found by iteration, which is fast up to this relative change of the radius.
constexpr double largest_fall = 0.015;
/// A wait of fewer e-folding times starts too far from z = 0.
constexpr double fewest_foldings = 4;
/// The rounding of a history stays below this. A larger misfit is another radial mode, which the
/// push has rung, or a change of the grid.
constexpr double most_rounding = 2e-9;

double misfit_until(const linear::History& history, double end) {
  try {
    return background::Wait(history, end, wait_terms[1]).misfit();
  } catch (const EvolutionError&) {  // the star rings more than it has fallen
    return infinity;
  }
}

}  // namespace

double end_of_wait(const linear::History& history, const Plan& plan, double tolerance) {
  const double start = history.start();
  // What a radial parent holds of the unstable mode is decided by its start, and not by a series.
  const auto is_radial = [](const Plan::Parent& parent) { return parent.mode.monopole(); };
  if (!plan.may_skip_wait || start == 0 || history.end() < infinity ||
      std::ranges::any_of(plan.parents, is_radial) || !is_exponential_at_rest(history, plan)) {
    return start;
  }
  const auto radius = [&](double t) { return history.globals(history.phase_at(t), t).radius; };
  const auto fall = [&](double t) { return std::abs(1 - radius(t) / radius(start)); };
  const background::Segment& falling = *std::ranges::find_if(
      history.segments, [&](const auto& own) { return fall(own.end) > largest_fall; });
  const double latest =
      find_root([&](double t) { return fall(t) - largest_fall; }, falling.begin, falling.end);
  const double growth = background::Wait::growth_near(history, latest);
  if (!(growth * (latest - start) > fewest_foldings)) {
    return start;
  }

  // What the series miss leaves as a pulse when the steps begin, which a faint wave would show.
  const double allowed = std::clamp(1e-2 * tolerance * faintness(plan.reach), 1e-11, 1e-6);
  const double rounding = std::min(3 * misfit_until(history, latest - 2 / growth), most_rounding);
  // A frequency changes by up to three times the fall. The exponential of the phase that this adds
  // has a series of its own.
  constexpr int terms = wait_terms[1];
  const double largest_phase = 4 * std::pow(allowed * std::tgamma(terms + 1) / 2, 1.0 / terms);
  constexpr int tries_per_folding = 4;
  for (int earlier = 0; earlier < (growth * (latest - start) - fewest_foldings) * tries_per_folding;
       ++earlier) {
    const double end = latest - earlier / (tries_per_folding * growth);
    if (3 * fall(end) * driven_frequency(plan) < largest_phase * growth &&
        misfit_until(history, end) < std::max(allowed, rounding)) {
      return end;
    }
  }
  return start;
}

}  // namespace tartini::plan
