#pragma once

#include <array>

#include "tartini/linear/layout.hpp"

/// The Regge-Wheeler metric of a master function, at one point of the vacuum.
///
/// The master function Z is the paper's Psi for a polar mode and r^3 Pi for an axial one. The null
/// vectors are l = d/dv + (f/2) d/dr and N = -d/dr at fixed v.
namespace tartini::linear {

/// Z, l(Z), l(l(Z)), N(Z) and N(N(Z)).
struct MasterValues {
  double Z = 0;
  double l1 = 0;
  double l2 = 0;
  double n1 = 0;
  double n2 = 0;
};

/// Null components of the metric, with J_A = K_|A - K_AB r^|B / r. Those of the other parity are 0.
struct NullMetric {
  double K = 0, K_ll = 0, K_lN = 0, K_NN = 0, J_l = 0, J_N = 0;
  double Pi = 0, kappa_l = 0, kappa_N = 0;
};

/// (phi, psi, K, P, Q) or (delta, lambda, Pi).
using SurfaceFields = std::array<double, 5>;

NullMetric metric_of(Multipole mode, double mass, double r, const MasterValues& master);

/// The components for an observer along whose worldline advanced time runs at the rate v_dot.
SurfaceFields in_frame(Multipole mode, const NullMetric& metric, double v_dot);

/// Z, N(Z) and N(N(Z)) of a first-order polar mode, from its fields in that observer's frame.
MasterValues outgoing_values(Multipole mode, double mass, double r, double v_dot,
                             const SurfaceFields& fields);

/// Z over the dimensionless master function Psi of the derivation.
double master_scale(Multipole mode, double mass);

/// r h_lm over Z at null infinity.
Complex strain_factor(Multipole mode);

/// For l < 2, a spherical component of the mass, the momentum or the spin over the mode's Signal.
double charge_factor(Multipole mode);

}  // namespace tartini::linear
