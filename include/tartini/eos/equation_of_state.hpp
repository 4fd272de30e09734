#pragma once

#include <memory>

#include "tartini/eos/barotrope.hpp"

namespace tartini::eos {

/// A state, and how it differs from that of a neighbouring adiabat.
struct Element : State {
  /// dp/(rho + p) - d(ln h) per unit of s at fixed compression, which is -T/h.
  double heat = 0;
  /// The derivative of `heat` with respect to the compression. It equals
  /// -(dp/ds at fixed rho)/(rho + p), so that the buoyancy A of the equations is this times s'.
  double buoyancy = 0;
  /// The derivative of `buoyancy` with respect to the compression.
  double buoyancy_slope = 0;
};

/// The equation of state p(rho, s), in parametric form.
///
/// Any function of the specific entropy can serve as s. Each adiabat has a reference state, and a
/// point on it is given by the compression, ln(rest_density / its reference value). In this form
/// every quantity is finite at the surface of a star, where rho and p vanish.
class EquationOfState {
 public:
  virtual ~EquationOfState() = default;

  [[nodiscard]] virtual Element at(double s, double compression) const = 0;
  [[nodiscard]] virtual Surface surface() const = 0;
};

using EquationOfStatePtr = std::shared_ptr<const EquationOfState>;

/// All elements share one adiabat. s is the log-enthalpy of an element's reference state.
EquationOfStatePtr isentropic(BarotropePtr fluid);

/// The reference states lie on a barotrope, with s their log-enthalpy, but the pressure of an
/// element follows rest_density^gamma1. A star in equilibrium is then the barotrope's, with an
/// entropy gradient that is stable where gamma1 exceeds the barotrope's own index.
EquationOfStatePtr stratified(BarotropePtr equilibrium, double gamma1);

/// No pressure. s is the reference density, which vanishes at the surface with the given exponent.
EquationOfStatePtr dust(double surface_exponent);

}  // namespace tartini::eos
