#pragma once

#include "tartini/background/star.hpp"

namespace tartini::background {

/// A star as a table, by ascending areal radius.
struct StellarModel {
  Array radius;
  Array density;
  double eos::State::*density_kind = &eos::State::rest_density;
  Array velocity;  ///< dr/dtau; empty for a star at rest
  Array entropy;   ///< the K of eos::with_thermal_part; empty for a cold star
};

/// Fits smooth functions to the table and solves the constraint for the mass. Without a fluid the
/// star is dust. It is static if it is at rest and its acceleration is below 1e-4 of its surface
/// gravity. Throws InputError.
Star profile_star(const StellarModel& model, const eos::BarotropePtr& cold, double thermal_gamma);

}  // namespace tartini::background
