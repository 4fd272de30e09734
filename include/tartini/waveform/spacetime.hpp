#pragma once

#include <span>

#include "tartini/angular/multipole.hpp"
#include "tartini/background/sampler.hpp"

namespace tartini::waveform {

/// The contributions of orders 0, 1 and 2 to a quantity. Products drop the higher orders.
struct Expansion {
  std::array<double, 3> orders{};

  Expansion() = default;
  Expansion(double background) : orders{background, 0, 0} {}  // NOLINT(google-explicit-constructor)
};

/// What the radial functions of a harmonic are. 0 and 1 are the frame's two directions: u and n
/// inside the star, l and N outside. K_AB is without kappa_A kappa_B / r^2.
enum Radial { K_00, K_01, K_11, K, kappa_0, kappa_1, g, alpha, beta, xi, D, radial_functions };

struct Harmonic {
  int order;
  int l;
  int m;
  Eigen::Array<Complex, radial_functions, 1> values;
};

/// The fields at one event, with covariant components in (t, x, theta, phi).
struct Event {
  std::array<std::array<Expansion, 4>, 4> metric;
  Expansion rho, p;
  std::array<Expansion, 4> u;
};

/// x is comoving with the background; `b` is the proper length of a unit of it.
Event interior_event(const background::Point& background, double b,
                     std::span<const Harmonic> harmonics, double theta, double phi);

/// x is 1 - R(t)/r, on the slices of linear::Exterior.
Event exterior_event(double mass, const background::Globals& globals, double x,
                     std::span<const Harmonic> harmonics, double theta, double phi);

}  // namespace tartini::waveform
