#include "eos/interpolated.hpp"

#include <cmath>

#include "tartini/support/numbers.hpp"
#include "tartini/support/units.hpp"

namespace tartini::eos {

Interpolated::Interpolated(const Table& table, Curve::Joining joining)
    : curve_(table.rows, index_between(table.rows[0], table.rows[1]), joining) {}

State Interpolated::at(double log_enthalpy) const {
  const double y = std::expm1(log_enthalpy);
  const auto [log_density, index, mean] = curve_.at(y);
  const double n = std::exp(log_density);
  return {.rest_density = n,
          .rho = n * (1 + y - y * mean),
          .p = n * y * mean,
          .log_enthalpy = log_enthalpy,
          .c2 = y / ((1 + y) * index),
          .e = not_a_number,
          .gamma = 1 / (index * mean)};
}

Surface Interpolated::surface() const {
  return {curve_.lowest_exponent(), curve_.lowest_exponent() == 0};
}

double Interpolated::limit() const { return std::log1p(curve_.highest()); }

double Interpolated::scale_for(double central_log_enthalpy) const {
  constexpr double of_neutron_star = 0.2;  // its central log-enthalpy, for which the scale is 1
  const double density = at(central_log_enthalpy).rho * units::grams_per_cm3;
  if (central_log_enthalpy > of_neutron_star / 2 || (density > 1e13 && density < 1e17)) {
    return 1;
  }
  // A table that turns into a polytrope somewhat nearer the surface is followed that far.
  const double scale = central_log_enthalpy / of_neutron_star;
  for (const double refinement : {1, 4, 16, 64}) {
    if (curve_.surface_exponent(scale / refinement)) {
      return scale / refinement;
    }
  }
  return scale;
}

}  // namespace tartini::eos
