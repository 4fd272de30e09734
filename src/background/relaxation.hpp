#pragma once

#include "background/levels.hpp"

namespace tartini::background {

/// The static star that is nearest to a stellar model.
struct Relaxation {
  Star star;
  /// The largest difference of the two in log-enthalpy, and the model's own scatter about a smooth
  /// curve, both over the central value.
  double departure = 0, scatter = 0;
  /// Those of the model.
  double mass = 0, radius = 0;
  double central_log_enthalpy = 0;  ///< of the static star
};

/// For a cold model it minimises the squares of the difference in log-enthalpy. A hot one keeps its
/// centre, and the thermal pressure that it has at each density, in layers if that has kinks or
/// jumps. Throws InputError.
Relaxation relaxed(const Levels& levels, const eos::BarotropePtr& cold, double thermal_gamma);

/// The star of a slightly different fluid that stands for a cold one. It has the same mass, unless
/// that is too near the maximum to fix a star, and then the same central pressure.
Tov counterpart(const Tov& star, const eos::BarotropePtr& fluid);

}  // namespace tartini::background
