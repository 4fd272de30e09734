// The yardstick for first-order dust collapse: centred differences of second order, which share no
// code with Tartini. To be fair to them, the exterior is on the same hyperboloidal slices, so they
// need no large domain and no extrapolation.
//
// The ball has M = 1 and R = 4, and the mode is axial with l = 2. It starts either as a current
// beta = x^3 (1 - x^2)^2, or as an ingoing pulse of width 1 at r = 8. The program prints u and
// Phi = r^3 Pi at null infinity.

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdlib>
#include <numbers>
#include <string_view>
#include <vector>

namespace {

using Field = std::vector<double>;
/// Inside, Phi and its derivative along outgoing rays in the conformal time; outside, Z and A.
using Fields = std::array<Field, 4>;

constexpr double start_radius = 4;
constexpr double edge = std::numbers::pi / 4;  // chi at the surface
constexpr double start_scale = start_radius * std::numbers::sqrt2;

struct Surface {
  double scale, radius, speed, advance;  // the last two are dR and dv per unit of the time

  static Surface at(double eta) {
    const double scale = start_scale * (1 + std::cos(eta)) / 2;
    const double radius = scale * std::sin(edge);
    const double speed = -start_radius * std::sin(eta) / 2;
    return {scale, radius, speed, scale / (std::cos(edge) - speed / scale)};
  }
};

/// The numbers of cells, and the factor by which those outside are moved outwards.
struct Grids {
  int inside, outside;
  double stretch;
};

class Collapse {
 public:
  Collapse(const Grids& grids, bool is_pulse)
      : n_(grids.inside),
        m_(grids.outside),
        h_(edge / n_),
        barrier_(n_ + 1),
        drive_(n_ + 1),
        sigma_(m_ + 1),
        density_(m_ + 1) {
    for (int i = 1; i <= n_; ++i) {
      const double x = std::sin(i * h_) / std::sin(edge);
      const double beta_chi =
          x * x * (1 - x * x) * (3 - 7 * x * x) * std::cos(i * h_) / std::sin(edge);
      barrier_[i] = 6 / std::pow(std::sin(i * h_), 2);
      drive_[i] = is_pulse ? 0 : -6 * start_scale * std::sin(i * h_) * beta_chi;
    }
    for (int i = 0; i <= m_; ++i) {
      const double x = 1.0 * i / m_;
      const double denominator = x + grids.stretch * (1 - x);
      sigma_[i] = x / denominator;
      density_[i] = denominator * denominator / grids.stretch;
    }
    for (Fields* fields : {&state_, &stage_, &rate_, &sum_, &slope_}) {
      *fields = {Field(n_ + 1), Field(n_ + 1), Field(m_ + 1), Field(m_ + 1)};
    }
    coefficients_.fill(Field(m_ + 1));
    move_to(Surface::at(0));
    if (is_pulse) {
      set_pulse();
    } else {
      set_current();
    }
  }

  /// One step of the classical Runge-Kutta method, near its limit. Returns u and Phi.
  std::array<double, 2> step() {
    if (has_star_ && surface_.radius <= 1.98) {
      has_star_ = false;
      move_to({0, surface_.radius, 0, 1});
    }
    const double outside = 2.2 / (m_ * fastest());
    const double dt = has_star_ ? std::min(0.8 * h_, outside) : outside;
    const int first = has_star_ ? 0 : 2;
    const std::array<double, 5> offsets{0, dt / 2, dt / 2, dt, 0};
    for (int stage = 0; stage < 4; ++stage) {
      if (has_star_ && stage % 2 == 1) {
        move_to(Surface::at(eta_ + offsets.at(stage)));
      }
      evaluate(stage == 0 ? state_ : stage_);
      const double weight = dt / (stage % 3 == 0 ? 6 : 3);
      const double next = offsets.at(stage + 1);
      advanced_time_ += weight * surface_.advance;
      for (int f = first; f < 4; ++f) {
        const Field& before = stage == 0 ? state_.at(f) : sum_.at(f);
        const int last = f < 2 ? n_ : m_;
#pragma omp simd
        for (int i = 0; i <= last; ++i) {
          sum_[f][i] = before[i] + weight * rate_[f][i];
          stage_[f][i] = state_[f][i] + next * rate_[f][i];
        }
      }
    }
    std::swap(state_, sum_);
    eta_ += dt;
    const double R = surface_.radius;
    return {advanced_time_ - 3 * R - 4 - 4 * std::log(R / 2) + 2 * start_radius, state_[2][0]};
  }

 private:
  /// The exterior equations, in the grid's own coordinate x, are
  ///   dZ/dt = Z_from_slope Z_x + Z_from_A A,  dA/dt = A_from_slope A_x + A_from_A A + A_from_Z Z.
  enum Coefficient { Z_from_slope, Z_from_A, A_from_slope, A_from_A, A_from_Z, coefficients };

  void move_to(const Surface& surface) {
    surface_ = surface;
    const double R = surface.radius;
    const double speed = surface.speed;
    const double advance = surface.advance;
    const double c = R * (R + 4);
    const double over_R = 1 / R;
#pragma omp simd
    for (int i = 0; i <= m_; ++i) {
      const double sigma = sigma_[i];
      const double y = sigma * over_R;
      const double f = 1 - 2 * y;
      const double lapse = advance - speed * (3 + 4 * over_R - sigma - (R + 4) * y);
      const double outwards = lapse / (8 + c * f);
      const double inwards = lapse / (2 + 4 * y - c * y * y);
      coefficients_[Z_from_slope][i] = (outwards * f * R - speed * y) * density_[i];
      coefficients_[Z_from_A][i] = 2 * outwards;
      coefficients_[A_from_slope][i] = -(inwards * sigma + speed) * y * density_[i];
      coefficients_[A_from_A][i] = -2 * inwards * y;
      coefficients_[A_from_Z][i] = -inwards * (3 - 3 * y);
    }
  }

  [[nodiscard]] double fastest() const {
    constexpr int places = 16;
    double speed = 0;
    for (int k = 0; k <= places; ++k) {
      speed = std::max({speed, std::abs(coefficients_[Z_from_slope][k * m_ / places]),
                        std::abs(coefficients_[A_from_slope][k * m_ / places])});
    }
    return speed;
  }

  /// With r h = 1 at its peak. It is brought smoothly to zero at the star.
  void set_pulse() {
    for (int i = 1; i <= m_; ++i) {
      const double r = start_radius / sigma_[i];
      state_[2][i] = std::exp(-std::pow(r - 8, 2)) / std::sqrt(1.5) *
                     std::pow(1 - std::exp(-std::pow(r - start_radius, 2)), 4);
    }
    differentiate(state_[2], 1.0 / m_, slope_[2]);
    for (int i = 0; i <= m_; ++i) {
      const double y = sigma_[i] / start_radius;
      const double height = 2 + y * (4 - start_radius * (start_radius + 4) * y);
      state_[3][i] = -start_radius * density_[i] * slope_[2][i] / height;
    }
  }

  /// The exterior is static, and Pi has no first or second derivative in time inside.
  void set_current() {
    for (int i = 0; i <= m_; ++i) {
      const double s = sigma_[i] / 2;  // 2M/r
      double term = s * s;
      for (int k = 0; k < 60; ++k, term *= s) {
        state_[2][i] += 5 * term / (5 + k);
        state_[3][i] -= i == 0 ? 0 : (1 - s) * 5 * (k + 2) * term / (s * (5 + k));
      }
    }
    const double log_slope =
        2 * start_scale * state_[3][m_] / (std::cos(edge) * 16 * state_[2][m_]);
    Field ratio(n_ + 1);
    Field& phi = state_[0];
    for (int i = 1; i <= n_; ++i) {  // a tridiagonal system, with a mirrored node at the surface
      const double below = i == n_ ? 2 : 1;
      const double pivot = 2 + h_ * h_ * (barrier_[i] - 3) - (i == n_ ? 2 * h_ * log_slope : 0) -
                           below * ratio[i - 1];
      ratio[i] = 1 / pivot;
      phi[i] = (below * phi[i - 1] - h_ * h_ * drive_[i] / start_scale) / pivot;
    }
    for (int i = n_ - 1; i > 0; --i) {
      phi[i] += ratio[i] * phi[i + 1];
    }
    differentiate(phi, h_, state_[1]);
    const double amplitude = phi[n_] / state_[2][m_];
    for (int i = 0; i <= m_; ++i) {
      state_[2][i] *= amplitude;
      state_[3][i] *= amplitude;
    }
  }

  static void differentiate(const Field& f, double spacing, Field& slope) {
    const int n = static_cast<int>(f.size()) - 1;
    const double half = 0.5 / spacing;
    for (int i = 1; i < n; ++i) {
      slope[i] = (f[i + 1] - f[i - 1]) * half;
    }
    slope[0] = (4 * f[1] - 3 * f[0] - f[2]) * half;
    slope[n] = (3 * f[n] - 4 * f[n - 1] + f[n - 2]) * half;
  }

  void evaluate(Fields& u) {
    if (has_star_) {  // each side takes its incoming field from the other
      u[1][n_] = 2 * surface_.advance * u[3][m_] / (surface_.radius * surface_.radius);
      u[2][m_] = u[0][n_];
      differentiate(u[0], h_, slope_[0]);
      differentiate(u[1], h_, slope_[1]);
      const double over_scale = 1 / surface_.scale;
#pragma omp simd
      for (int i = 1; i <= n_; ++i) {
        rate_[0][i] = u[1][i] - slope_[0][i];
        rate_[1][i] = slope_[1][i] - (barrier_[i] - 3 * start_scale / 2 * over_scale) * u[0][i] -
                      drive_[i] * over_scale;
      }
    }
    differentiate(u[2], 1.0 / m_, slope_[2]);
    differentiate(u[3], 1.0 / m_, slope_[3]);
    const auto& c = coefficients_;
#pragma omp simd
    for (int i = 0; i <= m_; ++i) {
      rate_[2][i] = c[Z_from_slope][i] * slope_[2][i] + c[Z_from_A][i] * u[3][i];
      rate_[3][i] =
          c[A_from_slope][i] * slope_[3][i] + c[A_from_A][i] * u[3][i] + c[A_from_Z][i] * u[2][i];
    }
  }

  int n_, m_;  // the cells inside and outside
  double h_;
  Field barrier_, drive_;
  Field sigma_, density_;  // R/r, and dx/d(sigma)
  std::array<Field, coefficients> coefficients_;
  Fields state_, stage_, rate_, sum_, slope_;
  Surface surface_{};
  bool has_star_ = true;
  double eta_ = 0;
  double advanced_time_ = 0;
};

}  // namespace

int main(int argc, char** argv) {
  if (argc != 6) {
    fmt::print(stderr, "usage: {} current|pulse INSIDE OUTSIDE STRETCH END\n", argv[0]);
    return 2;
  }
  Collapse collapse({std::atoi(argv[2]), std::atoi(argv[3]), std::atof(argv[4])},
                    argv[1] == std::string_view("pulse"));
  for (double printed = -100; printed < std::atof(argv[5]);) {
    if (const auto [u, phi] = collapse.step(); u > printed + 0.05) {
      fmt::print("{} {}\n", printed = u, phi);
    }
  }
}
