#pragma once

#include "tartini/background/tov.hpp"

namespace tartini::background {

/// The star at the maximum of the mass that is reached uphill from a central log-enthalpy, or at
/// the end of the equation of state. Throws InputError if the fluid is too soft to have one.
Tov heaviest_from(const eos::BarotropePtr& fluid, double central_log_enthalpy);

}  // namespace tartini::background
