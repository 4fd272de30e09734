#include "background/deformability.hpp"

#include <cmath>
#include <span>

namespace tartini::background {
namespace {

/// No equation for these holds the gradient of the density, so they are continuous at any surface.
///
/// A tide has z = r H'/H - 4 pi r^3 rho / (m + 4 pi r^3 p) for each l. With Hartle's j and his
/// angular velocity w against the inertial frames, `drag` is j w and `shear` is j r w'. His h_2 and
/// v_2 are a solution that the rotation drives, plus a multiple of a free one. `gain` is his
/// m_0 plus the mass that the displacement of a shell sweeps up, and `lift` is his p_0 less the
/// centrifugal potential.
enum Response {
  tide,
  drag = tide + 3,
  shear,
  driven_h,
  driven_v,
  free_h,
  free_v,
  gain,
  lift,
  responses
};
using Responses = Eigen::Array<double, responses, 1>;

Responses near_centre(const Shell& shell) {
  const double r = shell.r;
  const double rho = shell.rho;
  const double p = shell.p;
  Responses y = Responses::Zero();
  y.segment<3>(tide) = Eigen::Array3d(2, 3, 4) - rho / (rho / 3 + p);
  y[drag] = 1;
  y[shear] = 16 * pi / 5 * (rho + p) * square(r);
  y[driven_v] = 2 * pi / 3 * (rho + p) * square(square(r));
  y[free_h] = square(r);
  y[free_v] = -2 * pi * (rho / 3 + p) * square(square(r));
  y[gain] = rho / (rho / 3 + p) * cube(r) / 3;
  return y;
}

/// The derivatives with respect to ln r.
Responses response_rates(const Shell& shell, const Responses& y) {
  const double r = shell.r;
  // These have no dimension. `gravity` is the logarithmic derivative of the lapse.
  const double m = shell.m / r;
  const double rho = 4 * pi * square(r) * shell.rho;
  const double p = 4 * pi * square(r) * shell.p;
  const double f = 1 - 2 * m;
  const double gravity = (m + p) / f;
  const double w = (rho + p) / f;  // -d(ln j)/d(ln r)

  Responses rate;
  const double layer = rho / (m + p);
  const double layer_growth = 3 - (rho + 3 * p - (rho + p) * gravity) / (m + p);
  for (int l = 2; l <= 4; ++l) {
    const double slope = y[tide + l - 2] + layer;
    rate[tide + l - 2] = (l * (l + 1) - slope * (1 + p - rho) - 5 * rho - 9 * p) / f -
                         square(slope) + 4 * square(gravity) - layer * layer_growth;
  }
  rate[drag] = y[shear] - w * y[drag];
  rate[shear] = 4 * w * y[drag] - 3 * y[shear];
  for (const Response h : {driven_h, free_h}) {
    rate[h] = ((rho + p - 2 * m) * y[h] - 2 * y[h + 1]) / (m + p) - 2 * gravity * y[h];
    rate[h + 1] = -2 * gravity * y[h];
  }
  const double of_frames = square(r * y[shear]) / 6;
  const double of_fluid = 2 * w * square(r * y[drag]) / 3;
  rate[driven_h] += gravity * (of_frames + of_fluid) + (of_fluid - of_frames) / (2 * (m + p));
  rate[driven_v] += (1 + gravity) * (of_frames + of_fluid);

  const double centrifugal = square(r * y[drag]) / (3 * f);
  const double p_0 = y[lift] + centrifugal;
  const double swept = rho * r / gravity;  // per unit of p_0
  const double m_0 = y[gain] - swept * p_0;
  rate[lift] = of_frames / (2 * f) - m_0 * (1 + 2 * p) / (r * square(f)) - w * p_0;
  const double f_growth = 2 * (m - rho) / f;
  const double gravity_growth = (rho - m + 2 * p - (rho + p) * gravity) / (m + p) - f_growth;
  const double p_0_rate = rate[lift] + centrifugal * (2 + 2 * rate[drag] / y[drag] - f_growth);
  rate[gain] = swept * ((3 - gravity_growth) * p_0 + p_0_rate) + r * (of_frames / 2 + of_fluid);
  return rate;
}

/// The classical Runge-Kutta method with Richardson's extrapolation, over shells that are a step of
/// a coordinate apart, and whose number is one more than a multiple of four.
Responses carried_through(std::span<const Shell> shells, const Responses& start) {
  const auto rate = [&](int i, const Responses& y) -> Responses {
    return shells[i].speed / shells[i].r * response_rates(shells[i], y);
  };
  const auto integrate = [&](int half) {
    Responses y = start;
    for (int i = 0; i + 1 < count(shells); i += 2 * half) {
      const Responses k1 = rate(i, y);
      const Responses k2 = rate(i + half, y + half * k1);
      const Responses k3 = rate(i + half, y + half * k2);
      y += half * (k1 + 2 * k2 + 2 * k3 + rate(i + 2 * half, y + 2 * half * k3)) / 3;
    }
    return y;
  };
  return (16 * integrate(1) - integrate(2)) / 15;
}

/// Integrates to the surface in t = ln(r / (R - r)), in which powers of the radius and of the depth
/// are smooth. The star is sampled once, so the steps are fixed.
Responses at_the_surface(const Star& star, int coarseness) {
  const int steps = 480 / coarseness;
  constexpr double stretch = 6;  // the steps grow where t is larger than this
  const Array s = Array::LinSpaced(2 * steps + 1, -1.2, 2.1);
  const Array x = 1 / (1 + (-stretch * s.sinh()).exp());
  const Array speed = (1 - x) * stretch * s.cosh() * (s[1] - s[0]);  // of ln r, for each sample
  const Array r = star.radius * x;
  const Star::Profile profile = star.profile(r);
  std::vector<Shell> shells;
  for (int i = 0; i < count(r); ++i) {
    const eos::State state = star.eos->at(profile.s[i], 0);
    shells.push_back({r[i], profile.m[i], state.rho, state.p});
    shells.back().speed = r[i] * speed[i];
  }
  return carried_through(shells, near_centre(shells[0]));
}

Responses at_the_surface(const Strata& star) {
  // The tide with l = 4 has a solution that dies like r^-9.
  const std::vector<Cell> cells =
      star.cells(1, [](const Cell& cell) { return 20 * std::log(cell[4].r / cell[0].r); });
  Responses y = near_centre(cells[0][0]);
  for (Cell cell : cells) {
    for (Shell& shell : cell) {
      shell.speed /= 4;
    }
    y = carried_through(cell, y);
  }
  return y;
}

/// The hypergeometric series in 1/x^2. Unlike the closed forms of Legendre's functions, it loses no
/// digits for a light star.
double legendre_series(double a, double b, double c, double x) {
  double sum = 0;
  double term = 1;
  for (int k = 0; k < 10000 && sum + term != sum; ++k) {
    sum += term;
    term *= (a + k) * (b + k) / ((c + k) * (k + 1) * square(x));
  }
  return sum;
}

/// A static field outside, at x = r/M - 1: the Legendre function of order 2 that tends to x^power.
struct StaticField {
  double value;
  double slope;  ///< r times its derivative

  StaticField(int power, double x) {
    const double a = (2 - power) / 2.0;
    const double b = (3 - power) / 2.0;
    const double c = 0.5 - power;
    const double series = legendre_series(a, b, c, x);
    const double change = -2 * a * b / (c * cube(x)) * legendre_series(a + 1, b + 1, c + 1, x);
    const double factor = (square(x) - 1) * std::pow(x, power - 2);
    value = factor * series;
    slope = (x + 1) * (value * (2 * x / (square(x) - 1) + (power - 2) / x) + factor * change);
  }
};

Deformability matched_to_vacuum(const Responses& y, double M, double R) {
  const double x = R / M - 1;
  Deformability result;
  for (int l = 2; l <= 4; ++l) {
    const StaticField applied(l, x);
    const StaticField induced(-l - 1, x);
    const double z = y[tide + l - 2];
    result.love.at(l - 2) = -std::pow(M / R, 2 * l + 1) / 2 * (applied.slope - z * applied.value) /
                            (induced.slope - z * induced.value);
  }
  result.tidal_deformability = 2 * result.love[0] / 3 * std::pow(R / M, 5);

  const double J = cube(R) * y[shear] / 6;
  result.moment_of_inertia = J / (y[drag] + 2 * J / cube(R));
  // Outside, Kerr's h_2 and v_2 gain (Q - J^2/M) / M^3 times these.
  const double outer_h = StaticField(-3, x).value;
  const double outer_v = legendre_series(2, 2.5, 3.5, x) / (2 * square(square(x)));
  const double excess_h = y[driven_h] - square(J) / cube(R) * (1 / M + 1 / R);
  const double excess_v = y[driven_v] + square(J / square(R));
  const double excess =
      (excess_h * y[free_v] - excess_v * y[free_h]) / (outer_h * y[free_v] - outer_v * y[free_h]);
  result.quadrupole_over_kerr = 1 + excess * square(square(M) / J);
  result.mass_shift = y[gain] / square(J) + 1 / cube(R);
  return result;
}

}  // namespace

Deformability deformability(const Star& star, int coarseness) {
  if (!star.has_matter()) {  // Omega is that of the horizon
    return {.moment_of_inertia = 4 * cube(star.mass), .quadrupole_over_kerr = 1};
  }
  if (star.layered) {
    return deformability(Strata(*star.layered));
  }
  return matched_to_vacuum(at_the_surface(star, coarseness), star.mass, star.radius);
}

Deformability deformability(const Strata& star) {
  return matched_to_vacuum(at_the_surface(star), star.mass(), star.radius());
}

}  // namespace tartini::background
