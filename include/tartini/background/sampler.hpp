#pragma once

#include "tartini/background/history.hpp"
#include "tartini/support/simd.hpp"

namespace tartini::background {

/// The background at one node. See Quantity.
struct Point {
  double r, m, U, W, mu, nu, rho, w, c2, e, A, A_D, mu_1, mu_2, nu_1, rho_1, rho_2, A_1, a, b,
      shift;

  [[nodiscard]] double p() const { return w - rho; }
  /// The expansion of the fluid, and its prime.
  [[nodiscard]] double theta() const { return mu + 2 * U; }
  [[nodiscard]] double theta_1() const { return mu_1 + 2 * W * (mu - U); }
  [[nodiscard]] double c2_1() const { return e * (A - nu) - A_D - (1 + c2) * A; }
  [[nodiscard]] double U_dot() const { return W * nu - U * U - m / cube(r) - 4 * pi * p(); }
  [[nodiscard]] double nu_dot() const {
    return c2_1() * theta() + c2 * theta_1() + (c2 * theta() - mu) * nu + theta() * A;
  }
};

/// Evaluates one phase of a history at fixed values of the grid's coordinate x.
class Sampler {
 public:
  Sampler(const History& history, Phase phase, Array x);

  /// Returns whether the values have changed.
  bool set_time(double t);

  [[nodiscard]] int size() const { return count(x_); }
  /// The values of a quantity, padded with copies of the last.
  const double* operator[](Quantity quantity) const { return values_[quantity]; }
  [[nodiscard]] Array array(Quantity quantity) const {
    return Eigen::Map<const Array>(values_[quantity], size());
  }
  [[nodiscard]] Point at(int i) const {
    using enum Quantity;
    const auto v = [&](Quantity quantity) { return values_[quantity][i]; };
    return {v(r),    v(m),     v(U),     v(W),   v(mu),  v(nu),   v(rho),
            v(w),    v(c2),    v(e),     v(A),   v(A_D), v(mu_1), v(mu_2),
            v(nu_1), v(rho_1), v(rho_2), v(A_1), v(a),   v(b),    v(shift)};
  }
  [[nodiscard]] Point surface() const { return at(size() - 1); }

 private:
  void enter(const Segment& segment);
  void combine(const double* weights, int times);

  const History* history_;
  Phase phase_;
  Array x_;
  const Segment* segment_ = nullptr;
  double time_ = not_a_number;
  int interpolated_nodes_ = 0;
  Matrix interpolation_;  // of the polynomial part, from the segment's nodes
  Array segment_x_;
  Rows by_time_;  // the segment at x_: one row of all quantities for each of its times
  Rows values_;
};

}  // namespace tartini::background
