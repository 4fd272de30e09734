#pragma once

#include "tartini/plan/schedule.hpp"

/// The time scales of a problem, which set the steps of every method.
namespace tartini::plan {

/// How stiff the equations are in one segment of a history.
struct Stiffness {
  double radius;  ///< the largest magnitude of an eigenvalue
  /// About the norm of the outflow at null infinity, which the eigenvalues do not show. Steps that
  /// are long against it stay stable, but amplify a kink or rounding there.
  double at_infinity;
  /// The size of a lens that holds the eigenvalues; see support/adams.hpp. For windows only.
  double lens = 0;
};

/// One for each segment.
std::vector<Stiffness> stiffnesses(const linear::History& history, const Plan& plan,
                                   const linear::Resolution& resolution);

/// The fastest waves of a multipole l have about l periods in the time that light takes to circle
/// the star, or the hole that it may become, at this radius.
double smallest_orbit(const linear::History& history);

/// The highest frequency of the parents' own: that of a daughter of two eigenmodes, or of a pulse.
double driven_frequency(const Plan& plan);
/// The higher of that and the fastest of a ringdown.
double highest_frequency(const linear::History& history, const Plan& plan);

/// Once the star has been gone for this many masses its kinks have left.
inline constexpr double kink_lifetime = 15;

/// Whether the star has shrunk by so much at a time that it falls fast.
bool falls_fast(const linear::History& history, linear::Phase phase, double t);

/// Throws InputError if a run would have too many legs to hold.
void require_few_enough(double legs);
/// A leg of the Runge-Kutta methods has at most this many steps, within which a signal is answered.
inline constexpr int longest_leg = 100;

}  // namespace tartini::plan
