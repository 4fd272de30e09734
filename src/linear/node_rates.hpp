#pragma once

#include "tartini/linear/slice.hpp"
#include "tartini/linear/vacuum_metric.hpp"

/// The radiative equations at one node, for an Operator and a BundleOperator alike. Each takes the
/// place i of the node in its rows, and `source(row)` gives a row of the forcing there.
namespace tartini::linear {

using background::Point;

/// The fields of a polar state.
template <typename T>
struct PolarFields {
  T *phi, *psi, *K, *P, *Q, *alpha, *xi, *D, *zeta;

  PolarFields(T* state, const Layout& at)
      : phi(state + at[Field::phi]),
        psi(state + at[Field::psi]),
        K(state + at[Field::K]),
        P(state + at[Field::P]),
        Q(state + at[Field::Q]),
        alpha(state + at[Field::alpha]),
        xi(state + at[Field::xi]),
        D(state + at[Field::D]),
        zeta(state + at[Field::zeta]) {}
};
using PolarState = PolarFields<const double>;

/// A suffix _1 is a prime, K_uu is phi - 2 eta, and f_alpha and f_g are the rates at which the
/// filter removes alpha and g, per proper time.
struct PolarSlopes {
  const double *g, *g_1, *K_uu_1, *psi_1, *K_1, *P_1, *f_alpha, *f_alpha_1, *f_g;
};

/// The strength of that filter. It is weak, since it also damps resolved modes a little. This value
/// was found by trial to keep static stars stable for l = 2 to 32 on 12 to 48 nodes.
inline constexpr double polar_filter = 0.03;

/// The coefficients of K, phi and psi in the Einstein equations.
struct Barrier {
  double B_0, B_rho, B_p;

  Barrier(double L, const Point& b, double over_r)
      : B_0((L - 2) / 2 * square(over_r)),
        B_rho(B_0 + 3 * b.m * cube(over_r) - 4 * pi * b.rho),
        B_p(B_rho + 4 * pi * b.w) {}
};

/// What the constraints make K' and P'.
inline double K_prime(const PolarState& u, const Point& b, int i) {
  return u.Q[i] + b.W * u.phi[i] + b.U * u.psi[i];
}

inline double P_prime(const PolarState& u, const Point& b, const Barrier& barrier, double g,
                      int i) {
  return (b.mu - b.U) * u.Q[i] - 2 * b.W * u.P[i] - barrier.B_p * u.psi[i] +
         8 * pi * b.w * (g + u.psi[i] / 2 + 2 * b.W * u.alpha[i]);
}

/// What a node's equations hold besides the background.
struct NodeConstants {
  double L, over_r;
  double speed_over_r;  ///< with which the constraints are carried out of the star
};

template <typename Source>
void polar_rates(const PolarState& u, const PolarSlopes& slopes, const Point& b,
                 NodeConstants constants, Source source, int i, const PolarFields<double>& rate) {
  const auto [L, over_r, speed_over_r] = constants;
  const auto& [g, g_1, K_uu_1, psi_1, K_1, P_1, f_alpha, f_alpha_1, f_g] = slopes;
  const Barrier barrier(L, b, over_r);
  const double phi = u.phi[i];
  const double psi = u.psi[i];
  const double alpha = u.alpha[i];
  const double theta = b.theta();
  const double flux = 8 * pi * b.w;
  const double velocity = g[i] + psi;
  const double H = b.c2 * u.D[i] + b.nu * u.xi[i] + source(PolarRow::H);
  const double K_dot = u.P[i] - b.U * phi - b.W * psi;
  const double speed = speed_over_r * b.r;
  const double C_K = K_1[i] - K_prime(u, b, i) - source(PolarRow::constraint_K);
  const double C_P = P_1[i] - P_prime(u, b, barrier, g[i], i) - source(PolarRow::constraint_P);
  const double expansion = g_1[i] + (psi_1[i] + K_dot) / 2 + (b.nu + 2 * b.W) * velocity +
                           (flux - L * square(over_r)) * alpha - b.mu * phi - b.nu * psi;

  rate.phi[i] = b.a * (-psi_1[i] - u.P[i] + (b.U - 2 * b.mu) * phi + (b.W - 2 * b.nu) * psi +
                       2 * flux * alpha + 2 * speed * C_K + source(PolarRow::phi));
  rate.psi[i] = b.a * (-K_uu_1[i] + u.Q[i] + (b.W - 2 * b.nu) * phi + (b.U - 2 * b.mu) * psi +
                       source(PolarRow::psi));
  rate.K[i] = b.a * (K_dot - speed * C_K + source(PolarRow::K));
  rate.P[i] = b.a * (-3 * b.U * u.P[i] + b.nu * u.Q[i] + barrier.B_p * phi - barrier.B_0 * u.K[i] -
                     flux * H - speed * C_P + source(PolarRow::P));
  rate.Q[i] = b.a * ((b.nu - b.W) * u.P[i] - 2 * b.U * u.Q[i] - barrier.B_rho * psi +
                     flux * (g[i] + psi / 2) + source(PolarRow::Q));
  rate.alpha[i] = b.a * (phi / 2 + b.c2 * theta * alpha - H - f_alpha[i] + source(PolarRow::alpha));
  rate.xi[i] = b.a * (b.mu * u.xi[i] + velocity + source(PolarRow::xi));
  rate.D[i] = b.a * (-expansion - (b.theta_1() + b.nu * theta) * u.xi[i] + source(PolarRow::D));
  rate.zeta[i] = b.a * ((b.c2 * theta - b.mu) * u.zeta[i] - b.A * (u.D[i] - theta * alpha) +
                        f_alpha_1[i] - b.nu * f_alpha[i] - f_g[i] + source(PolarRow::zeta));
}

inline SurfaceFields polar_surface_fields(const PolarState& u, double w, int i) {
  return {u.phi[i], u.psi[i], u.K[i], u.P[i], u.Q[i] - 8 * pi * w * u.xi[i]};
}

/// Adds the penalty to the rates at the surface, whose node stands for the proper length `cell`.
/// Returns how far Z is from the value that the interior gives it.
inline double polar_penalty(const SurfaceFields& mismatch, const Point& b, double L, double cell,
                            int i, const PolarFields<double>& rate) {
  const auto [phi, psi, K, P, Q] = mismatch;
  const double Lambda = L - 2 + 6 * b.m / b.r;
  const double penalty = b.a * (phi - psi + 2 * b.r / Lambda * (P + Q)) / (2 * cell);
  rate.phi[i] -= penalty;
  rate.psi[i] += penalty;
  return b.r * K - 2 * cube(b.r) * (b.W * Q - b.U * P) / Lambda;
}

/// See Operator::release_surface. The compression holds its quadratic part.
inline double release_compression(const Point& top, double compression, double quadratic_rate,
                                  double& D_rate) {
  const double released = D_rate + top.a * quadratic_rate;
  // What compression there is, from rounding or the initial data, decays in a light-crossing time.
  D_rate = -top.a * quadratic_rate - top.a * compression / top.r;
  return released;
}

/// The fields of an axial state.
template <typename T>
struct AxialFields {
  T *delta, *lambda, *Pi, *beta;

  AxialFields(T* state, const Layout& at)
      : delta(state + at[Field::delta]),
        lambda(state + at[Field::lambda]),
        Pi(state + at[Field::Pi]),
        beta(state + at[Field::beta]) {}
};
using AxialState = AxialFields<const double>;

struct AxialSlopes {
  const double *delta_1, *lambda_1, *Pi_1;
};

/// What the constraint makes Pi'.
inline double Pi_prime(const AxialState& u, const Point& b, double L, double over_r, int i) {
  return ((L - 2) * u.delta[i] * square(over_r) - 16 * pi * b.w * u.beta[i]) * square(over_r) -
         4 * b.W * u.Pi[i];
}

template <typename Source>
void axial_rates(const AxialState& u, const AxialSlopes& slopes, const Point& b,
                 NodeConstants constants, Source source, int i, const AxialFields<double>& rate) {
  const auto [L, over_r, speed_over_r] = constants;
  const auto& [delta_1, lambda_1, Pi_1] = slopes;
  const double delta = u.delta[i];
  const double lambda = u.lambda[i];
  const double C_Pi = Pi_1[i] - Pi_prime(u, b, L, over_r, i) - source(AxialRow::constraint_Pi);

  rate.delta[i] = b.a * (-lambda_1[i] - b.mu * delta - b.nu * lambda + source(AxialRow::delta));
  rate.lambda[i] = b.a * (-delta_1[i] + (2 * b.U - b.mu) * lambda + (2 * b.W - b.nu) * delta +
                          square(b.r) * u.Pi[i]);
  rate.Pi[i] = b.a * (-4 * b.U * u.Pi[i] - (L - 2) * lambda * square(square(over_r)) -
                      speed_over_r * b.r * C_Pi + source(AxialRow::Pi));
  rate.beta[i] = b.a * (b.c2 * b.theta() * u.beta[i] + source(AxialRow::beta));
}

/// As polar_penalty.
inline double axial_penalty(const SurfaceFields& mismatch, double lapse, double radius, double cell,
                            int i, const AxialFields<double>& rate) {
  const double penalty = lapse * (mismatch[0] - mismatch[1]) / (2 * cell);
  rate.delta[i] -= penalty;
  rate.lambda[i] += penalty;
  return cube(radius) * mismatch[2];
}

/// The coefficients of the wave equation at one node of the exterior; see Exterior::Row.
struct WaveNode {
  double sigma, y, f, lapse, drift, over_height, over_width, R;

  /// `row` gives the node's entry of a row.
  template <typename Row>
  WaveNode(Row row, double radius)
      : sigma(row(Exterior::sigma)),
        y(row(Exterior::y)),
        f(row(Exterior::f)),
        lapse(row(Exterior::lapse)),
        drift(row(Exterior::drift)),
        over_height(row(Exterior::over_height)),
        over_width(row(Exterior::over_width)),
        R(radius) {}
  WaveNode(const Exterior& grid, int i)
      : WaveNode([&](Exterior::Row row) { return grid[row][i]; }, grid.radius()) {}

  /// A field and its slope along sigma.
  struct Sloped {
    double value, slope;
  };

  // The force is the potential times Z, plus the source.
  [[nodiscard]] double A_v(Sloped A, double force) const {
    return -(y * (sigma * A.slope + 2 * A.value) + force / 2) * over_height;
  }
  [[nodiscard]] double A_rate(Sloped A, double force) const {
    return lapse * A_v(A, force) + drift * A.slope;
  }
  [[nodiscard]] double Z_rate(Sloped Z, double A) const {
    return lapse * ((2 * A + f * R * Z.slope) * over_width) + drift * Z.slope;
  }
  /// At the innermost node.
  [[nodiscard]] MasterValues ingoing(double Z, Sloped A, double force) const {
    return {Z, A.value / square(R), (A_v(A, force) + f * force / 4) / square(R)};
  }
};

}  // namespace tartini::linear
