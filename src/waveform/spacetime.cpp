// Sums the harmonics at a point, and applies the exact definitions of the evolved variables that
// tools/derivation/interior.py states. Components are first formed in a frame whose last two
// vectors are the unit ones along theta and phi.

#include "tartini/waveform/spacetime.hpp"

#include "tartini/angular/wigner.hpp"

namespace tartini::waveform {
namespace {

Expansion operator+(Expansion a, const Expansion& b) {
  for (int k = 0; k < 3; ++k) {
    a.orders.at(k) += b.orders.at(k);
  }
  return a;
}

Expansion operator*(const Expansion& a, const Expansion& b) {
  Expansion product;
  for (int k = 0; k < 3; ++k) {
    for (int j = 0; j <= k; ++j) {
      product.orders.at(k) += a.orders.at(j) * b.orders.at(k - j);
    }
  }
  return product;
}

Expansion operator-(const Expansion& a, const Expansion& b) { return a + b * -1; }

/// The exponential of a quantity that vanishes on the background.
Expansion exp(const Expansion& small) { return small * (small * 0.5 + 1) + 1; }

using Covector = std::array<Expansion, 4>;
using Tensor = std::array<Covector, 4>;

/// A radial function, summed with the scalar harmonic and with the gradient of it.
struct Summed {
  Expansion scalar;
  std::array<Expansion, 2> polar;

  [[nodiscard]] Expansion axial(int a) const { return a == 0 ? polar[1] : polar[0] * -1; }
};
using Sums = std::array<Summed, radial_functions>;

Sums sum_harmonics(std::span<const Harmonic> harmonics, double theta, double phi) {
  Sums sums;
  for (const auto& [order, l, m, values] : harmonics) {
    const double root = std::sqrt(l * (l + 1.0));
    const Complex Y = angular::spin_harmonic(0, l, m, theta, phi);
    const Complex raised = l == 0 ? 0 : root * angular::spin_harmonic(1, l, m, theta, phi);
    const Complex lowered = l == 0 ? 0 : root * angular::spin_harmonic(-1, l, m, theta, phi);
    for (int k = 0; k < radial_functions; ++k) {
      Summed& sum = sums.at(k);
      sum.scalar.orders.at(order) += (values[k] * Y).real();
      sum.polar[0].orders.at(order) += (values[k] * (lowered - raised)).real() / 2;
      sum.polar[1].orders.at(order) -= (values[k] * (lowered + raised)).imag() / 2;
    }
  }
  return sums;
}

Tensor perturbation(const Sums& sums, double r) {
  Tensor h;
  for (int a = 0; a < 2; ++a) {
    h.at(2 + a).at(2 + a) = sums[K].scalar;
    for (int A = 0; A < 2; ++A) {
      h.at(A).at(2 + a) = h.at(2 + a).at(A) = sums.at(kappa_0 + A).axial(a) * (1 / r);
    }
  }
  for (int A = 0; A < 2; ++A) {
    for (int B = 0; B < 2; ++B) {
      h.at(A).at(B) =
          sums.at(K_00 + A + B).scalar + h.at(A)[2] * h.at(B)[2] + h.at(A)[3] * h.at(B)[3];
    }
  }
  return h;
}

/// Row mu of `vectors` holds the frame components of the coordinate vector mu.
Covector to_coordinates(const Covector& in_frame, const Eigen::Matrix4d& vectors) {
  Covector result;
  for (int mu = 0; mu < 4; ++mu) {
    for (int a = 0; a < 4; ++a) {
      result.at(mu) = result.at(mu) + in_frame.at(a) * vectors(mu, a);
    }
  }
  return result;
}

Tensor metric_in_coordinates(Tensor h, const Eigen::Matrix4d& background,
                             const Eigen::Matrix4d& vectors) {
  Tensor mixed;
  for (int a = 0; a < 4; ++a) {
    for (int b = 0; b < 4; ++b) {
      h.at(a).at(b).orders[0] = background(a, b);
    }
    const Covector row = to_coordinates(h.at(a), vectors);
    for (int mu = 0; mu < 4; ++mu) {
      mixed.at(mu).at(a) = row.at(mu);
    }
  }
  for (Covector& row : mixed) {
    row = to_coordinates(row, vectors);
  }
  return mixed;
}

/// The square of a covector, with the inverse of diag(-1, 1, 1, 1) + h.
Expansion norm(const Covector& v, const Tensor& h) {
  const auto sign = [](int a) { return a == 0 ? -1.0 : 1.0; };
  Expansion result;
  for (int a = 0; a < 4; ++a) {
    Expansion h_v;
    for (int b = 0; b < 4; ++b) {
      h_v = h_v + h.at(a).at(b) * v.at(b) * sign(b);
    }
    result = result + (v.at(a) * (v.at(a) - h_v) + h_v * h_v) * sign(a);
  }
  return result;
}

}  // namespace

Event interior_event(const background::Point& background, double b,
                     std::span<const Harmonic> harmonics, double theta, double phi) {
  const background::Point& at = background;
  const Sums sums = sum_harmonics(harmonics, theta, phi);
  const Tensor h = perturbation(sums, at.r);
  const Eigen::Matrix4d vectors =
      Eigen::Vector4d(at.a, b, at.r, at.r * std::sin(theta)).asDiagonal();
  Event event;
  event.metric = metric_in_coordinates(h, Eigen::Vector4d(-1, 1, 1, 1).asDiagonal(), vectors);

  const Expansion& shift = sums[xi].scalar;
  const Expansion& compression = sums[D].scalar;
  const Expansion depth = shift * (shift * (at.W / 2) + 1);
  const double w_1 = at.rho_1 - at.w * at.nu;
  const Expansion H = compression * (compression * (at.e * at.c2 / 2) - shift * at.c2_1() + at.c2) +
                      depth * (depth * (-at.nu_1 / 2) + at.nu);
  const Expansion drho =
      compression * (compression * (at.w * (1 + at.c2) / 2) - shift * w_1 + at.w) +
      depth * (depth * (at.rho_2 / 2) - at.rho_1);
  event.rho = drho + at.rho;
  event.p = H * ((drho + H * at.w) * 0.5 + at.w) - shift * compression * (at.w * at.A / 2) + at.p();

  Covector momentum{-1, sums[g].scalar};
  for (int a = 0; a < 2; ++a) {
    momentum.at(2 + a) = (sums[alpha].polar.at(a) + sums[beta].axial(a)) * (1 / at.r);
  }
  for (int pass = 0; pass < 2; ++pass) {  // each normalises one more order
    momentum[0] = momentum[0] - (norm(momentum, h) + exp(H * 2)) * 0.5;
  }
  event.u = to_coordinates(momentum, vectors);
  for (Expansion& component : event.u) {
    component = component * exp(H * -1);
  }
  return event;
}

Event exterior_event(double mass, const background::Globals& globals, double x,
                     std::span<const Harmonic> harmonics, double theta, double phi) {
  const double R = globals.radius;
  const double sigma = 1 - x;
  const double r = R / sigma;
  const double f = 1 - 2 * mass / r;
  const double r_t = globals.velocity / sigma;
  const double r_x = r / sigma;
  const double v_t = globals.advanced_rate + globals.velocity * x * (2 / sigma - 1);
  const double v_x = r_x * (2 + 4 * mass / r) - (R + 4 * mass);

  // A displacement (dv, dr) is dv l + (f dv / 2 - dr) N.
  Eigen::Matrix4d vectors = Eigen::Vector4d(0, 0, r, r * std::sin(theta)).asDiagonal();
  vectors.topLeftCorner<2, 2>() << v_t, f * v_t / 2 - r_t, v_x,
      -(8 * mass * mass + R * (R + 4 * mass) * f) / (2 * R);
  Eigen::Matrix4d frame_metric = Eigen::Vector4d(0, 0, 1, 1).asDiagonal();
  frame_metric(0, 1) = frame_metric(1, 0) = -1;
  return {metric_in_coordinates(perturbation(sum_harmonics(harmonics, theta, phi), r), frame_metric,
                                vectors)};
}

}  // namespace tartini::waveform
