// The yardstick for first-order dust collapse: centred differences of second order, which share no
// code with Tartini. To be fair to them, the exterior is on the same hyperboloidal slices, so they
// need no large domain and no extrapolation.
//
// The ball has M = 1, R = 4 and an axial l = 2 current beta = x^3 (1 - x^2)^2. The program takes
// the number of cells in each region and the last retarded time, and prints u and Phi = r^3 Pi at
// null infinity.

#include <fmt/core.h>

#include <array>
#include <cmath>
#include <cstdlib>
#include <numbers>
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

class Collapse {
 public:
  explicit Collapse(int cells)
      : n_(cells), h_(edge / cells), barrier_(cells + 1), drive_(cells + 1) {
    for (int i = 1; i <= n_; ++i) {
      const double x = std::sin(i * h_) / std::sin(edge);
      const double beta_chi =
          x * x * (1 - x * x) * (3 - 7 * x * x) * std::cos(i * h_) / std::sin(edge);
      barrier_[i] = 6 / std::pow(std::sin(i * h_), 2);
      drive_[i] = -6 * start_scale * std::sin(i * h_) * beta_chi;
    }
    for (Fields* fields : {&state_, &stage_, &rate_, &sum_, &slope_}) {
      fields->fill(Field(n_ + 1));
    }
    set_initial_data();
  }

  /// One step of the classical Runge-Kutta method, near its limit. Returns u and Phi.
  std::array<double, 2> step() {
    has_star_ = has_star_ && surface_.radius > 1.98;
    const double dt =
        has_star_ ? std::min(0.8 * h_, 2.2 / (n_ * fastest())) : 2.2 / (n_ * fastest());
    const int first = has_star_ ? 0 : 2;
    const std::array<double, 5> offsets{0, dt / 2, dt / 2, dt, 0};
    for (int stage = 0; stage < 4; ++stage) {
      surface_ =
          has_star_ ? Surface::at(eta_ + offsets.at(stage)) : Surface{0, surface_.radius, 0, 1};
      evaluate(stage == 0 ? state_ : stage_);
      const double weight = dt / (stage % 3 == 0 ? 6 : 3);
      const double next = offsets.at(stage + 1);
      advanced_time_ += weight * surface_.advance;
      for (int f = first; f < 4; ++f) {
        const Field& before = stage == 0 ? state_.at(f) : sum_.at(f);
        for (int i = 0; i <= n_; ++i) {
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
  [[nodiscard]] double fastest() const {
    const double R = surface_.radius;
    const double lapse = surface_.advance - surface_.speed * (3 + 4 / R);
    return std::max(lapse * R / (8 + R * (R + 4)),
                    surface_.advance / R + std::abs(surface_.speed) / R);
  }

  /// The exterior is static, and Pi has no first or second derivative in time inside.
  void set_initial_data() {
    for (int i = 0; i <= n_; ++i) {
      const double s = 0.5 * i / n_;  // 2M/r
      double term = s * s;
      for (int k = 0; k < 60; ++k, term *= s) {
        state_[2][i] += 5 * term / (5 + k);
        state_[3][i] -= i == 0 ? 0 : (1 - s) * 5 * (k + 2) * term / (s * (5 + k));
      }
    }
    const double log_slope =
        2 * start_scale * state_[3][n_] / (std::cos(edge) * 16 * state_[2][n_]);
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
    const double amplitude = phi[n_] / state_[2][n_];
    for (int i = 0; i <= n_; ++i) {
      state_[2][i] *= amplitude;
      state_[3][i] *= amplitude;
    }
  }

  void differentiate(const Field& f, double spacing, Field& slope) const {
    const double half = 0.5 / spacing;
    for (int i = 1; i < n_; ++i) {
      slope[i] = (f[i + 1] - f[i - 1]) * half;
    }
    slope[0] = (4 * f[1] - 3 * f[0] - f[2]) * half;
    slope[n_] = (3 * f[n_] - 4 * f[n_ - 1] + f[n_ - 2]) * half;
  }

  void evaluate(Fields& u) {
    const auto [scale, R, speed, advance] = surface_;
    if (has_star_) {  // each side takes its incoming field from the other
      u[1][n_] = 2 * advance * u[3][n_] / (R * R);
      u[2][n_] = u[0][n_];
      differentiate(u[0], h_, slope_[0]);
      differentiate(u[1], h_, slope_[1]);
      const double over_scale = 1 / scale;
      for (int i = 1; i <= n_; ++i) {
        rate_[0][i] = u[1][i] - slope_[0][i];
        rate_[1][i] = slope_[1][i] - (barrier_[i] - 3 * start_scale / 2 * over_scale) * u[0][i] -
                      drive_[i] * over_scale;
      }
    }
    differentiate(u[2], 1.0 / n_, slope_[2]);
    differentiate(u[3], 1.0 / n_, slope_[3]);
    const double c = R * (R + 4);
    const double spacing = 1.0 / n_;
    const double over_R = 1 / R;
    for (int i = 0; i <= n_; ++i) {
      const double sigma = i * spacing;
      const double y = sigma * over_R;
      const double f = 1 - 2 * y;
      const double lapse = advance - speed * (3 + 4 * over_R - sigma - (R + 4) * y);
      rate_[2][i] =
          lapse * (2 * u[3][i] + f * R * slope_[2][i]) / (8 + c * f) - speed * y * slope_[2][i];
      rate_[3][i] = -lapse * (y * (sigma * slope_[3][i] + 2 * u[3][i]) + (3 - 3 * y) * u[2][i]) /
                        (2 + 4 * y - c * y * y) -
                    speed * y * slope_[3][i];
    }
  }

  int n_;
  double h_;
  Field barrier_, drive_;
  Fields state_, stage_, rate_, sum_, slope_;
  Surface surface_ = Surface::at(0);
  bool has_star_ = true;
  double eta_ = 0;
  double advanced_time_ = 0;
};

}  // namespace

int main(int argc, char** argv) {
  if (argc != 3) {
    fmt::print(stderr, "usage: {} CELLS END\n", argv[0]);
    return 2;
  }
  Collapse collapse(std::atoi(argv[1]));
  for (double printed = -100; printed < std::atof(argv[2]);) {
    if (const auto [u, phi] = collapse.step(); u > printed + 0.05) {
      fmt::print("{} {}\n", printed = u, phi);
    }
  }
}
