#pragma once

#include <string>
#include <vector>

#include "tartini/linear/slice.hpp"
#include "tartini/spectral/series.hpp"

namespace tartini::linear {

/// A mode of a static background, with the time dependence exp(-i omega t).
struct Eigenmode {
  /// F, H1, ... for l = 0; f, p1, ..., g1, ... for the fluid; w1, w2, ..., wII for spacetime; n0,
  /// n1, ... for a black hole; c1, ... for convective instabilities.
  std::string name;
  Complex omega;
  double error = 0;  ///< the change of omega between two grids

  /// Whether the name is that of a mode of the fluid.
  static bool is_fluid(const std::string& name) { return name[0] != 'w' && name[0] != 'n'; }
};

/// The modes with Re omega >= 0 that two different grids agree on, for any multipole.
std::vector<Eigenmode> spectrum(const History& history, Multipole mode);

/// The radial modes of a star, from Chandrasekhar's equation.
std::vector<Eigenmode> radial_spectrum(const History& history);

/// The change of an element's areal radius over that radius, in one of those modes, as a series in
/// 2 r^2/R^2 - 1. It is 1 at the surface, where the sound speed must vanish.
spectral::Series radial_shape(const History& history, const Eigenmode& mode);

}  // namespace tartini::linear
