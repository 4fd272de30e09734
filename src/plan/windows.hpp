#pragma once

#include "tartini/plan/schedule.hpp"

namespace tartini::plan {

/// Whether all modes of the star before its push are sums of exponentials in time that lie clear of
/// the branch cut. It is the same for all shards.
bool is_exponential_at_rest(const linear::History& history, const Plan& plan);
/// Whether they are, and the star has no push.
bool has_closed_form(const linear::History& history, const Plan& plan);

/// A window has about so many steps at most, since the background of all of them is held at once.
inline constexpr int most_window_steps = 600;

/// What sets the windows and their steps.
struct WindowControl {
  double tolerance;
  /// What the lengths of both are multiplied by.
  double factor = 1;
};

/// The legs of a plan whose method is `windows` or `closed_form`, as make_schedule gives those of
/// the Runge-Kutta methods. They do not depend on `end`, but for their number, so the last of them
/// may hold samples beyond it.
std::vector<Leg> make_windows(const linear::History& history, const Plan& plan,
                              std::span<const linear::Resolution> resolutions,
                              const WindowControl& control, const Sampling& sampling, double end);

/// Returns the leg with which a run goes on from a time, once it has made so many samples, and
/// makes that leg begin there. Another machine or release may have cut the legs differently.
int resume_legs(std::vector<Leg>& legs, double t, std::int64_t samples);

}  // namespace tartini::plan
