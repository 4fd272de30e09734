#include "tartini/linear/vacuum_metric.hpp"

#include <cmath>

namespace tartini::linear {

NullMetric metric_of(Multipole mode, double mass, double r, const MasterValues& master) {
  const auto [Z, l1, l2, n1, n2] = master;
  const double L = mode.L();
  const double y = 1 / r;
  const double e = mass * y;
  const double f = 1 - 2 * e;
  NullMetric h;
  if (!mode.polar()) {
    h.Pi = Z * cube(y);
    h.kappa_l = -(r * l1 + f * Z / 2) / (L - 2);
    h.kappa_N = (r * n1 - Z) / (L - 2);
    return h;
  }
  // J_A = (Lambda Z_|A - 6M r_|A Z / r^2) / (r L), and its derivatives give K_AB.
  const double Lambda = L - 2 + 6 * e;
  h.J_l = (Lambda * l1 - 3 * e * f * y * Z) * y / L;
  h.J_N = (Lambda * n1 + 6 * e * y * Z) * y / L;
  const double l_of_J = (Lambda * l2 - 3 * e * f * y * l1 +
                         f / 2 * y * (e * (9 - 24 * e) * y * Z - (L - 2 + 12 * e) * l1)) *
                        y / L;
  const double n_of_J = (Lambda * n2 + (L - 2 + 18 * e) * y * n1 + 18 * e * y * y * Z) * y / L;
  h.K_ll = 2 * r * r / Lambda * (l_of_J + (1.5 * f - e) * y * h.J_l);
  h.K_NN = 2 * r * r / Lambda * (n_of_J - 3 * y * h.J_N);
  h.K = Z * y + r * (2 * h.J_l - f * h.J_N) / Lambda;
  return h;
}

SurfaceFields in_frame(Multipole mode, const NullMetric& metric, double v_dot) {
  const double along_l = 2 * v_dot;  // u + n = along_l l
  const double along_n = 1 / v_dot;  // u - n = along_n N
  if (!mode.polar()) {
    const double difference = -along_l * metric.kappa_l;
    const double sum = -along_n * metric.kappa_N;
    return {(sum + difference) / 2, (sum - difference) / 2, metric.Pi};
  }
  const double difference = square(along_l) * metric.K_ll / 2 - metric.K_lN;
  const double sum = square(along_n) * metric.K_NN / 2 - metric.K_lN;
  const double J_plus = along_l * metric.J_l;
  const double J_minus = along_n * metric.J_N;
  return {(sum + difference) / 2, (sum - difference) / 2, metric.K, (J_plus + J_minus) / 2,
          (J_plus - J_minus) / 2};
}

MasterValues outgoing_values(Multipole mode, double mass, double r, double v_dot,
                             const SurfaceFields& fields) {
  const auto [phi, psi, K, P, Q] = fields;
  const double L = mode.L();
  const double e = mass / r;
  const double Lambda = L - 2 + 6 * e;
  const double J_l = (P + Q) / (2 * v_dot);
  const double J_N = (P - Q) * v_dot;
  const double K_NN = 2 * (phi + psi) * square(v_dot);
  MasterValues master;
  master.Z = r * K - r * r * (2 * J_l - (1 - 2 * e) * J_N) / Lambda;
  master.n1 = (r * L * J_N - 6 * e * master.Z / r) / Lambda;
  master.n2 =
      (L * (Lambda * K_NN / (2 * r) + 2 * J_N) - 12 * e * (master.n1 + master.Z / r) / r) / Lambda;
  return master;
}

double master_scale(Multipole mode, double mass) {
  return mode.polar() ? mass * mode.L() : -mass * (mode.L() - 2);
}

Complex strain_factor(Multipole mode) {
  const double ratio = std::sqrt((mode.L() - 2) / mode.L());
  return mode.polar() ? Complex(ratio) : Complex(0, -1 / ratio);
}

double charge_factor(Multipole mode) {
  const double harmonic = std::sqrt((2 * mode.l + 1) / (4 * pi));
  return mode.polar() ? harmonic / (2 * mode.l + 1) : -harmonic / 2;
}

}  // namespace tartini::linear
