#pragma once

#include <array>
#include <span>
#include <vector>

#include "tartini/support/numbers.hpp"

/// Adams and Bashforth's explicit multistep methods, with terms added that widen their stability.
///
/// Unlike the stages of a Runge-Kutta method, all their states are accurate to the full order. A
/// stiff penalty therefore does not turn their error into noise on the grid.
namespace tartini::adams {

/// The most rates that a step looks back on.
inline constexpr int most_rates = 7;
/// What a state gains from the latest rate, and from those before it.
using Weights = std::array<double, most_rates>;

/// The largest eigenvalues of Tartini's operators are strongly damped, and mostly lie in a lens:
/// the points of the unit half disc that are within `lens_radius` of -`lens_centre`.
inline constexpr double lens_centre = 0.45;
inline constexpr double lens_radius = 0.70;

struct Method {
  int order;
  int extras;
  /// The factors of the next backward differences. They were found by maximising `lens`.
  std::array<double, 3> extra;
  /// It is stable if the eigenvalues times the step lie in a half disc of this radius, or in a lens
  /// of this size.
  double disc, lens;
  /// A wave's error in a radian is this times (frequency step)^order.
  double error_constant;

  [[nodiscard]] constexpr int rates() const { return order + extras; }
};

inline constexpr std::array<Method, 2> methods{
    {{4, 3, {-0.914680, 0.534047, -0.105237}, 0.546, 0.753, 1.26},
     {5, 1, {-0.108348}, 0.216, 0.216, 0.44}}};

constexpr const Method& of_order(int order) { return methods.at(order - methods[0].order); }

/// The fewest halvings with which a start keeps the stability of the method.
inline constexpr int fewest_halvings = 8;
/// Beyond so many, the error of Euler's step is below rounding.
inline constexpr int most_halvings = 20;

/// A start needs no earlier rates. Its first step is Euler's, and is shorter than the later ones by
/// so many halvings. The steps then double, and grow more gently from an eighth of their length on.
/// This is how many of them cover at least so many full ones.
int steps_with_start(double full_steps, int halvings);
/// The times of such steps, from 0 to a length.
std::vector<double> times(double length, int steps, int halvings);

/// The weights of step n of those times, as far as a time `until` within it.
Weights weights(const Method& method, std::span<const double> times, int n, double until);

}  // namespace tartini::adams
