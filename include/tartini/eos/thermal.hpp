#pragma once

#include <functional>

#include "tartini/eos/equation_of_state.hpp"

namespace tartini::eos {

/// The reference state of an adiabat, and how it changes with the label s.
struct Adiabat {
  double cold_log_enthalpy = 0;
  double cold_slope = 0;
  double fraction = 0;  ///< the thermal pressure over the cold one
  double fraction_slope = 0;
};

/// A cold fluid with an ideal gas on top:
///
///   p = p_cold(n) + K(s) n^gamma,    rho = rho_cold(n) + K(s) n^gamma / (gamma - 1).
EquationOfStatePtr with_thermal_part(BarotropePtr cold, double gamma,
                                     std::function<Adiabat(double s)> adiabat);

}  // namespace tartini::eos
