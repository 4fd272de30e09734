#include "tartini/background/tov.hpp"

#include <algorithm>
#include <array>
#include <boost/numeric/odeint/integrate/integrate_adaptive.hpp>
#include <boost/numeric/odeint/stepper/generation.hpp>
#include <boost/numeric/odeint/stepper/runge_kutta_dopri5.hpp>
#include <cmath>
#include <utility>

#include "eos/interpolated.hpp"
#include "tartini/support/error.hpp"

namespace tartini::background {
namespace {

/// The unknowns. The masses are divided by r^3, which keeps them finite at the centre.
enum Unknown { log_h, r_squared, mass_mean, baryon_mean, unknowns };
using Unknowns = std::array<double, unknowns>;

/// The derivatives with respect to r^2.
Unknowns slope(const eos::Barotrope& fluid, const Unknowns& y) {
  const eos::State state = fluid.at(std::clamp(y[log_h], 0.0, fluid.limit()));
  const double f = 1 - 2 * y[mass_mean] * y[r_squared];
  const auto mean = [&](double density, Unknown which) {
    return (4 * pi * density - 3 * y[which]) / (2 * y[r_squared]);
  };
  return {-(y[mass_mean] + 4 * pi * state.p) / (2 * f), 1, mean(state.rho, mass_mean),
          mean(state.rest_density / std::sqrt(f), baryon_mean)};
}

/// A point so near the centre that the densities are central; their error decays like 1/r^3.
Unknowns start(const eos::Barotrope& fluid, double central_log_enthalpy) {
  const eos::State centre = fluid.at(central_log_enthalpy);
  const double drop = 1e-13 * central_log_enthalpy;
  return {central_log_enthalpy - drop, drop / (2 * pi * (centre.rho / 3 + centre.p)),
          4 * pi / 3 * centre.rho, 4 * pi / 3 * centre.rest_density};
}

/// Integrates until the unknown `along` reaches `end`.
void advance(const eos::Barotrope& fluid, Unknowns& y, Unknown along, double end) {
  namespace odeint = boost::numeric::odeint;
  const double begin = y[along];
  const double direction = end > begin ? 1 : -1;
  const double floor = 1e-3 * y[log_h];  // keeps the relative error of ln h meaningful at zero
  y[log_h] += floor;
  const auto system = [&](Unknowns shifted, Unknowns& rate, double /*distance*/) {
    shifted[log_h] -= floor;
    rate = slope(fluid, shifted);
    const double scale = direction / rate[along];
    for (double& component : rate) {
      component *= scale;
    }
  };
  int steps = 0;
  const auto watch = [&](const Unknowns& point, double /*distance*/) {
    if (++steps > 200000 || !(point[r_squared] < 1e24)) {
      throw InputError("the star has no surface: the equation of state is too soft at low density");
    }
  };
  const double distance = std::abs(end - begin);
  // The many kinks of an unsmoothed table would make it slow to reach rounding, and pointless.
  const double tolerance = dynamic_cast<const eos::Interpolated*>(&fluid) != nullptr ? 1e-9 : 4e-15;
  odeint::integrate_adaptive(
      odeint::make_controlled(1e-300, tolerance, odeint::runge_kutta_dopri5<Unknowns>()), system, y,
      0.0, distance, 1e-10 * distance, watch);
  y[log_h] -= floor;
  y[along] = end;
}

}  // namespace

Tov::Tov(eos::BarotropePtr fluid, double central_log_enthalpy)
    : fluid_(std::move(fluid)), central_log_enthalpy_(central_log_enthalpy) {
  Unknowns y = start(*fluid_, central_log_enthalpy);
  advance(*fluid_, y, log_h, 0);
  radius_ = std::sqrt(y[r_squared]);
  mass_ = y[mass_mean] * cube(radius_);
  baryon_mass_ = y[baryon_mean] * cube(radius_);
}

Tov::Structure Tov::at(const Array& r) const {
  Structure result{Array(r.size()), Array(r.size())};
  Unknowns y = start(*fluid_, central_log_enthalpy_);
  for (int i = 0; i < count(r); ++i) {
    const bool inside = r[i] < radius_;
    if (inside && square(r[i]) > y[r_squared]) {
      advance(*fluid_, y, r_squared, square(r[i]));
    }
    result.log_enthalpy[i] = inside ? y[log_h] : 0;
    result.m[i] = inside ? y[mass_mean] * cube(r[i]) : mass_;
  }
  return result;
}

}  // namespace tartini::background
