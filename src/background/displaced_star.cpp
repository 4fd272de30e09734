#include "tartini/background/misner_sharp.hpp"
#include "tartini/background/star.hpp"
#include "tartini/support/error.hpp"
#include "tartini/support/linear_algebra.hpp"

namespace tartini::background {
namespace {

/// As many as the finest grid of an evolution has.
constexpr int displaced_nodes = 144;

/// The motion of the elements, as functions of z = 2x^2 - 1, with x their r/R at rest.
struct Motion {
  spectral::Series shape, slope;
  double displacement;

  /// r over its value at rest, and dr over its value at rest, less 1.
  [[nodiscard]] Array swelling(const Array& x) const {
    return displacement * (2 * x.square() - 1).unaryExpr([&](double z) { return shape(z); });
  }
  [[nodiscard]] Array stretching(const Array& x) const {
    return swelling(x) + 4 * displacement * x.square() *
                             (2 * x.square() - 1).unaryExpr([&](double z) { return slope(z); });
  }
  /// The x of the elements that have come to these fractions of the new radius.
  [[nodiscard]] Array origin(const Array& fraction) const {
    const Array target = fraction * (1 + displacement * shape(1.0));
    Array x = fraction;
    for (int iteration = 0; iteration < 12; ++iteration) {  // Newton's method
      x = (x - (x * (1 + swelling(x)) - target) / (1 + stretching(x))).min(1);
    }
    return (fraction < 1).select(x, 1.0);
  }
};

}  // namespace

Star displaced_star(const Star& resting, const spectral::Series& shape, double displacement,
                    double velocity) {
  const Motion motion{shape, shape.derivative(), displacement};
  const auto grid = spectral::Grid::ball(displaced_nodes, 0);
  const Array r = resting.radius * grid.x();
  const Star::Profile before = resting.profile(r);
  const Array swelling = motion.swelling(grid.x());
  const Array stretching = motion.stretching(grid.x());
  if (!(stretching > -0.9).all()) {
    throw InputError("shells of the star would cross; give a smaller value");
  }
  const Array lapse = MisnerSharp(resting, Phase::whole, displaced_nodes).initial_lapse();
  const Array u = velocity * r *
                  (2 * grid.x().square() - 1).unaryExpr([&](double z) { return shape(z); }) / lapse;
  const auto density = [&](const Array& compression) -> Array {
    return before.s.binaryExpr(compression,
                               [&](double s, double D) { return resting.eos->at(s, D).rho; });
  };

  // The baryons of a shell are n r^2 dr / G, with G^2 = 1 + u^2 - 2m/r, and its mass rho r^2 dr.
  const Array growth = 2 * swelling.log1p() + stretching.log1p();
  const Array resting_density = density(Array::Zero(r.size()));
  const Factorisation<double> from_centre(grid.derivative(3) * diagonal(grid.envelope(3)));
  Array added_mass = Array::Zero(r.size());
  Array D;
  for (int iteration = 0; iteration < 60; ++iteration) {  // of a Volterra equation, so it converges
    const Array change = u.square() - 2 * (added_mass - before.m * swelling) / (r * (1 + swelling));
    D = (change / (1 - 2 * before.m / r)).log1p() / 2 - growth;
    const Vector slope =
        4 * pi * resting.radius * r.square() * (density(D) * growth.exp() - resting_density);
    added_mass = grid.envelope(3) * from_centre.solve(slope).array();
  }
  if (!added_mass.allFinite()) {
    throw InputError(
        "the star would start inside its horizon, or beyond its equation of state; give a smaller "
        "value");
  }

  Star star = resting;
  star.is_static = false;
  star.radius *= 1 + at_surface(swelling);
  star.mass += at_surface(added_mass);
  star.profile = [=, R = star.radius](const Array& radii) {
    const Array x = motion.origin(radii / R);
    Star::Profile profile = resting.profile(resting.radius * x);
    profile.m += grid.interpolation(3, x) % added_mass;
    profile.u = grid.interpolation(1, x) % u;
    return profile;
  };
  star.compression = [=, R = star.radius](const Array& radii) {
    return grid.interpolation(0, motion.origin(radii / R)) % D;
  };
  return star;
}

}  // namespace tartini::background
