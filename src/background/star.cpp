#include "tartini/background/star.hpp"

#include <fmt/format.h>

#include <boost/math/special_functions/beta.hpp>
#include <cmath>

#include "tartini/eos/thermal.hpp"
#include "tartini/spectral/polynomials.hpp"
#include "tartini/support/error.hpp"

namespace tartini::background {

std::vector<eos::Element> Star::elements(const Array& r) const {
  std::vector<eos::Element> result;
  const Array s = profile(r).s;
  const Array D = compression_at(r);
  result.reserve(s.size());
  for (int i = 0; i < count(s); ++i) {
    result.push_back(eos->at(s[i], D[i]));
  }
  return result;
}

eos::State Star::centre() const { return elements(Array::Constant(1, 1e-8 * radius)).front(); }

Star completed(Star star) {
  // r = R sin(angle) makes the integrand smoother at the surface.
  const auto [nodes, weights] = spectral::gauss_legendre(200);
  const Array angle = (1 + nodes) * (pi / 4);
  const Array r = star.radius * angle.sin();
  const auto [s, m, u] = star.profile(r);
  if (int i = 0; (2 * m / r).maxCoeff(&i) >= 1) {
    throw InputError(fmt::format(
        "the matter within r = {:.4g} starts inside its horizon; make the star less compact",
        r[i]));
  }
  const Array density = s.binaryExpr(star.compression_at(r), [&](double label, double D) {
    return star.eos->at(label, D).rest_density;
  });
  const Array integrand = 4 * pi * r.square() * density / (1 + u.square() - 2 * m / r).sqrt();
  star.baryon_mass = (weights * integrand * angle.cos()).sum() * star.radius * pi / 4;
  return star;
}

Star tov_star(const Tov& tov, std::optional<double> gamma1, Disturbance disturbance) {
  const double removed = disturbance.pressure_depletion;
  const double velocity = disturbance.radial_velocity;
  Star star;
  star.radius = tov.radius();
  star.is_static = removed == 0 && velocity == 0;
  star.mass = tov.mass();
  std::function<double(double)> label = [](double log_enthalpy) { return log_enthalpy; };
  eos::BarotropePtr fluid = tov.fluid();
  if (removed == 1) {
    label = [fluid](double log_enthalpy) { return fluid->at(log_enthalpy).rho; };
    star.eos = eos::dust(fluid->surface().exponent);
  } else {
    if (removed > 0) {
      const auto depleted = std::make_shared<eos::Rescaled>(fluid, -removed);
      label = [depleted](double log_enthalpy) { return depleted->from_original(log_enthalpy); };
      fluid = depleted;
    }
    star.eos = gamma1 ? eos::stratified(fluid, *gamma1) : eos::isentropic(fluid);
  }
  star.profile = [=](const Array& r) {
    const auto [log_enthalpy, m] = tov.at(r);
    return Star::Profile{log_enthalpy.unaryExpr(label), m, velocity * r / tov.radius()};
  };
  star.surface_lapse = removed < 1 ? std::sqrt(1 - 2 * star.mass / star.radius) : 1;
  star.baryon_mass = tov.baryon_mass();
  if (star.is_static && !tov.edges().empty()) {
    star.layered = std::make_shared<Tov>(tov);
  }
  return star.is_static ? star : completed(star);
}

HotFluid::HotFluid(eos::BarotropePtr cold_part, double thermal_gamma, double thermal_fraction)
    : cold(std::move(cold_part)),
      gamma(thermal_gamma),
      fraction(thermal_fraction),
      equilibrium(std::make_shared<eos::Rescaled>(cold, fraction, fraction / (gamma - 1))) {}

Star hot_star(const Tov& tov, const HotFluid& fluid, double radial_velocity) {
  Star star = tov_star(tov, {}, {.radial_velocity = radial_velocity});
  star.eos = eos::with_thermal_part(fluid.cold, fluid.gamma, [fraction = fluid.fraction](double s) {
    return eos::Adiabat{s, 1, fraction, 0};
  });
  star.profile = [fluid, in_equilibrium = star.profile](const Array& r) {
    Star::Profile profile = in_equilibrium(r);
    for (double& s : profile.s) {
      s = fluid.equilibrium->to_original(s);
    }
    return profile;
  };
  return completed(star);
}

Star uniform_star(double mass, double radius) {
  Star star;
  star.mass = mass;
  star.radius = radius;
  star.is_static = star.incompressible = true;
  const double redshift = star.surface_lapse = std::sqrt(1 - 2 * mass / radius);
  star.eos = eos::isentropic(eos::incompressible(3 * mass / (4 * pi * cube(radius))));
  star.profile = [=](const Array& r) {
    const Array m = mass * (r / radius).cube();
    const Array lapse = (3 * redshift - (1 - 2 * m / r).sqrt()) / 2;
    return Star::Profile{(redshift / lapse).log(), m, Array::Zero(r.size())};
  };
  return completed(star);
}

Star dust_ball(double mass, double radius, double taper) {
  Star star;
  star.mass = mass;
  star.radius = radius;
  star.eos = eos::dust(taper);
  const double central_density = mass / (2 * pi * cube(radius) * boost::math::beta(1.5, taper + 1));
  star.profile = [=](const Array& r) {
    const Array y = (r / radius).square();
    const auto enclosed = [&](double at) { return mass * boost::math::ibeta(1.5, taper + 1, at); };
    return Star::Profile{central_density * (1 - y).pow(taper), y.unaryExpr(enclosed),
                         Array::Zero(r.size())};
  };
  return completed(star);
}

Star black_hole(double mass) {
  Star star;
  star.mass = mass;
  star.radius = 2 * mass;
  star.is_static = true;
  return star;
}

}  // namespace tartini::background
