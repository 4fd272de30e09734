#include "tartini/background/tov.hpp"

#include <algorithm>
#include <array>
#include <boost/numeric/odeint/integrate/integrate_adaptive.hpp>
#include <boost/numeric/odeint/stepper/generation.hpp>
#include <boost/numeric/odeint/stepper/runge_kutta_dopri5.hpp>
#include <cmath>
#include <utility>

#include "eos/interpolated.hpp"
#include "eos/layered.hpp"
#include "tartini/support/error.hpp"

namespace tartini::background {
namespace {

/// The unknowns. The masses are divided by r^3, which keeps them finite at the centre.
enum Unknown { log_h, r_squared, mass_mean, baryon_mean, unknowns };
using Unknowns = std::array<double, unknowns>;

/// The derivatives with respect to r^2.
Unknowns slope(const eos::State& state, const Unknowns& y) {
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

/// The many kinks of an unsmoothed table would make it slow to reach rounding, and pointless.
double tolerance_for(const eos::Barotrope& fluid) {
  const auto* const layers = dynamic_cast<const eos::Layered*>(&fluid);
  return dynamic_cast<const eos::Interpolated*>(&fluid) != nullptr               ? 1e-9
         : layers == nullptr || layers->edges().empty() || layers->is_analytic() ? 4e-15
                                                                                 : 1e-12;
}

/// Integrates until the unknown `along` reaches `end`, which must be within one layer. The first
/// step is the given fraction of the way.
void advance(const eos::Barotrope& fluid, Unknowns& y, Unknown along, double end,
             double first_step = 1e-10) {
  namespace odeint = boost::numeric::odeint;
  const double begin = y[along];
  const double direction = end > begin ? 1 : -1;
  const double floor = 1e-3 * y[log_h];  // keeps the relative error of ln h meaningful at zero
  const eos::Layer layer(fluid, y[log_h]);
  y[log_h] += floor;
  const auto system = [&](Unknowns shifted, Unknowns& rate, double /*distance*/) {
    shifted[log_h] -= floor;
    rate = slope(fluid.at(layer.clamp(shifted[log_h])), shifted);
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
  const double tolerance = tolerance_for(fluid);
  odeint::integrate_adaptive(
      odeint::make_controlled(1e-300, tolerance, odeint::runge_kutta_dopri5<Unknowns>()), system, y,
      0.0, distance, first_step * distance, watch);
  y[log_h] -= floor;
  y[along] = end;
}

}  // namespace

Tov::Tov(eos::BarotropePtr fluid, double central_log_enthalpy)
    : fluid_(std::move(fluid)), central_log_enthalpy_(central_log_enthalpy) {
  Unknowns y = start(*fluid_, central_log_enthalpy);
  for (bool is_first = true; y[log_h] > 0; is_first = false) {
    const double end = eos::Layer(*fluid_, y[log_h]).lowest;
    // The equations are singular at the centre, so no step is longer than the way from there.
    const double way = (central_log_enthalpy - y[log_h]) / (y[log_h] - end);
    advance(*fluid_, y, log_h, end, is_first ? 1e-10 : std::min(1.0, way));
    if (const double r = std::sqrt(y[r_squared]); end > 0) {
      edges_.push_back({end, r, y[mass_mean] * cube(r)});
    }
  }
  radius_ = std::sqrt(y[r_squared]);
  mass_ = y[mass_mean] * cube(radius_);
  baryon_mass_ = y[baryon_mean] * cube(radius_);
}

Tov::Structure Tov::at(const Array& r) const {
  Structure result{Array(r.size()), Array(r.size())};
  Unknowns y = start(*fluid_, central_log_enthalpy_);
  auto edge = edges_.begin();
  for (int i = 0; i < count(r); ++i) {
    const bool inside = r[i] < radius_;
    for (; edge != edges_.end() && edge->radius <= r[i]; ++edge) {
      y = {edge->log_enthalpy, square(edge->radius), edge->m / cube(edge->radius), y[baryon_mean]};
    }
    if (inside && square(r[i]) > y[r_squared]) {
      advance(*fluid_, y, r_squared, square(r[i]));
    }
    result.log_enthalpy[i] = inside ? y[log_h] : 0;
    result.m[i] = inside ? y[mass_mean] * cube(r[i]) : mass_;
  }
  return result;
}

}  // namespace tartini::background
