#pragma once

#include <memory>
#include <string>

/// Equations of state.
namespace tartini::eos {

/// The thermodynamic state of a fluid element.
struct State {
  double rest_density = 0;
  double rho = 0;  ///< energy density
  double p = 0;
  double log_enthalpy = 0;  ///< ln h, with h = (rho + p) / rest_density
  double c2 = 0;            ///< dp/drho at fixed entropy
  double e = 0;             ///< dc2/d(ln h) at fixed entropy
  double gamma = 0;         ///< the adiabatic index, c2 (rho + p) / p

  /// It is finite where both vanish.
  [[nodiscard]] double p_over_w() const { return c2 / gamma; }
};

/// How the fluid ends where its pressure vanishes.
struct Surface {
  /// rho + p vanishes like the depth to this power: 1/(gamma - 1), or 0 if the density jumps.
  double exponent = 0;
  /// Whether the sound speed stays finite. The fluid then needs a boundary condition.
  bool has_sound = false;
  /// Whether the density falls by orders of magnitude before that power takes over.
  bool has_crust = false;
};

/// A fluid with one parameter, the log-enthalpy, which is 0 at zero pressure.
///
/// Derive from this class to supply a cold equation of state.
class Barotrope {
 public:
  virtual ~Barotrope() = default;

  [[nodiscard]] virtual State at(double log_enthalpy) const = 0;
  [[nodiscard]] virtual Surface surface() const = 0;
  /// The log-enthalpy after the rest-mass density has grown by the factor exp(compression).
  [[nodiscard]] virtual double compress(double log_enthalpy, double compression) const;
  /// The largest log-enthalpy for which the fluid is defined.
  [[nodiscard]] virtual double limit() const { return 20; }
  /// Why it ends there, for messages.
  [[nodiscard]] virtual std::string why_it_ends() const {
    return "the equation of state ends there";
  }

  /// The log-enthalpy at which a member of the state, such as &State::rho, has the given value.
  /// Throws InputError if there is none.
  [[nodiscard]] double solve(double State::*member, double value) const;
};

using BarotropePtr = std::shared_ptr<const Barotrope>;

/// p = K rest_density^gamma and rho = rest_density + p/(gamma - 1).
BarotropePtr polytrope(double K, double gamma);

/// p = K rho^gamma.
BarotropePtr energy_polytrope(double K, double gamma);

/// p = c2 (rho - surface_density): a self-bound star, whose density jumps at the surface.
BarotropePtr linear(double c2, double surface_density);

/// Constant density. Its sound speed is infinite but is given as 0, so it serves only for
/// disturbances that do not compress it.
BarotropePtr incompressible(double density);

}  // namespace tartini::eos
