#pragma once

#include "tartini/background/profile.hpp"

/// The steps from a stellar model to a star.
namespace tartini::background {

/// A stellar model in the variables that are smooth up to its surface.
struct Levels {
  Array radius;
  Array level;     ///< the log-enthalpy of the cold fluid, or the density of dust; 0 outside
  Array fraction;  ///< the thermal pressure over the cold one
  Array velocity;  ///< empty for a star at rest

  /// How many rows come before the first without matter.
  [[nodiscard]] int inside() const;
  [[nodiscard]] Levels head(int rows) const;
};

/// Without a fluid the star is dust. Throws InputError.
Levels levels_of(const StellarModel& model, const eos::BarotropePtr& cold, double thermal_gamma);

struct FittedStar {
  Star star;
  double misfit;  ///< the largest, over the peak of what is fitted
};

/// See profile_star. Throws InputError.
FittedStar fitted_star(const Levels& levels, const eos::BarotropePtr& cold, double thermal_gamma,
                       bool may_be_static = true);

/// The first row of the thin gas that a simulation keeps outside its star, or the number of rows.
int start_of_atmosphere(const Levels& levels, const Array& density, bool is_dust);

/// With rows up to the surface, if those of a fluid end a little short of it.
Levels reaching_surface(const Levels& levels);

}  // namespace tartini::background
