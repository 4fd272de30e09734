#pragma once

#include "background/levels.hpp"
#include "tartini/spectral/series.hpp"

namespace tartini::background {

/// Rows of a hot model in which the thermal pressure over the cold one is a smooth function of the
/// cold log-enthalpy s.
struct EntropyLayer {
  int first, rows;
  double middle, half_width;  ///< of their s
  spectral::Fit fit;
  spectral::Series slope;

  EntropyLayer(const Levels& levels, int first_row, int end_row);

  [[nodiscard]] double fraction(double s) const { return fit.series((s - middle) / half_width); }
  [[nodiscard]] double fraction_slope(double s) const { return slope((s - middle) / half_width); }
};

/// The rows inside a star, from its centre outwards, divided at the kinks and jumps of its entropy.
std::vector<EntropyLayer> entropy_layers(const Levels& levels);

}  // namespace tartini::background
