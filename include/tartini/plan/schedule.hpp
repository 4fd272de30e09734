#pragma once

#include <array>
#include <span>
#include <vector>

#include "tartini/plan/plan.hpp"

namespace tartini::plan {

/// The retarded times at which a run records its modes: the multiples of one spacing. It is fine
/// enough for the fluxes, whatever the user's interval, and that interval is a multiple of it.
struct Sampling {
  double output_every = 1;
  int per_output = 1;
  int first = 0;         ///< the first multiple that the run reaches
  int first_output = 0;  ///< the first that is part of the waveform

  [[nodiscard]] double spacing() const { return output_every / per_output; }
  [[nodiscard]] double time(int multiple) const { return multiple * output_every / per_output; }
  /// The multiple at which a waveform ends, which is its last output not after `end`.
  [[nodiscard]] int last(double end) const;
};

Sampling choose_sampling(const linear::History& history, const Plan& plan, double output_every);

/// What sets the time step.
struct StepControl {
  /// The fraction of the stability limit of the classical Runge-Kutta method.
  double courant = 0.7;
  double largest = infinity;
  /// What the first is multiplied by, once a star falls fast and before that.
  double in_collapse = 1;
  double before_collapse = 1;
};

/// The strain of a fluid mode's daughter, against that of its quadrupole's, if its l is at most
/// `reach`. Its near field is no weaker, so that all errors must be smaller by this factor.
double faintness(int reach);

/// Whether a method of high order meets the tolerance at less cost.
bool wants_high_order(const linear::History& history, const Plan& plan, double tolerance);

/// The steps that meet the tolerance, with the plan's method.
StepControl accurate_steps(const linear::History& history, const Plan& plan, double tolerance,
                           double courant);

/// The longest step whose error stays below the tolerance. Stability usually needs a shorter one.
double accurate_step(const linear::History& history, const Plan& plan, double tolerance);

/// A stretch of equal Runge-Kutta steps, or one window. A run may stop after any leg.
struct Leg {
  linear::Phase phase;
  double begin, end;
  /// For the run's grids, and for the coarser ones that estimate their error.
  std::array<int, 2> steps;
  bool ends_at_sample;

  // The rest is for the other methods.
  int first_sample = 0;   ///< as a multiple of the Sampling
  int inner_samples = 0;  ///< besides one at the end
  /// How one level goes through a window.
  struct Rule {
    int order = 0;     ///< of the steps
    int halvings = 0;  ///< by which the first is shorter than the later ones
    int nodes = 0;     ///< the times at which the sources are evaluated
  };
  std::array<Rule, 2> rules{};
  /// If positive, the window is one of many of this length that end at a sample, and takes no
  /// steps: the background is static, and its propagator is used.
  double propagated = 0;
  /// If finite, the leg is part of the wait for a collapse, which ends then. It takes no steps: all
  /// modes are series in the growing amplitude of the push, with as many terms as it has `nodes`.
  double wait_end = infinity;

  [[nodiscard]] bool waits() const { return wait_end < infinity; }
  [[nodiscard]] int samples() const { return inner_samples + (ends_at_sample ? 1 : 0); }
};

/// The samples of a leg in closed form.
inline constexpr int most_samples_in_closed_form = 32;

/// The Runge-Kutta steps of a whole run, fixed in advance from the background alone. That makes
/// results independent of the number of ranks, and restarts exact. The legs of a longer run begin
/// with those of a shorter one. They stop early if the history does.
std::vector<Leg> make_schedule(const linear::History& history, const Plan& plan,
                               std::span<const linear::Resolution> resolutions,
                               const StepControl& control, const Sampling& sampling, double end);

/// An estimate of the largest magnitude among an operator's eigenvalues, by power iteration.
double spectral_radius(linear::Operator& equations);

}  // namespace tartini::plan
