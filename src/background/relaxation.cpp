#include "background/relaxation.hpp"

#include "background/heated.hpp"
#include "tartini/support/error.hpp"
#include "tartini/support/roots.hpp"

namespace tartini::background {
namespace {

/// A model is compared with a static star in no more rows than this, since each costs an
/// integration.
constexpr int most_compared_rows = 600;

/// A series in r^2 through the rows of a model.
struct LevelFit {
  double misfit;
  double centre;  ///< the level to which it leads there
};

LevelFit fit_levels(const Array& r, const Array& level) {
  const spectral::Fit fit =
      spectral::fit_series(2 * (r / at_surface(r)).square() - 1, level, Array::Ones(r.size()));
  return {fit.misfit, std::clamp(fit.series(-1.0), level[0], 1.2 * level[0])};
}

Star hot_equilibrium(const std::shared_ptr<const Heated>& fluid) {
  Star star = tov_star(Tov(fluid, fluid->limit()));
  star.eos = {fluid, &fluid->elements()};
  return star;
}

/// By the method of Gauss and Newton.
double best_centre(const Array& r, const Array& level, double centre,
                   const eos::BarotropePtr& cold) {
  constexpr double nudge = 1e-4;
  for (int iteration = 0; iteration < 3; ++iteration) {
    centre = std::min(centre, cold->limit());
    const Array here = Tov(cold, centre).at(r).log_enthalpy;
    const Array slope = (here - Tov(cold, (1 - nudge) * centre).at(r).log_enthalpy) / nudge;
    centre *= 1 + std::clamp((slope * (level - here)).sum() / slope.square().sum(), -0.1, 0.1);
  }
  return std::min(centre, cold->limit());
}

}  // namespace

Relaxation relaxed(const Levels& levels, const eos::BarotropePtr& cold, double thermal_gamma) {
  const int inside = levels.inside();
  if (inside < 6) {
    throw InputError("it needs at least 6 rows inside the star; add rows");
  }
  const auto rows =
      Eigen::ArrayXi::LinSpaced(std::min(inside, most_compared_rows), 0, inside - 1).eval();
  const Array r = levels.radius(rows).max(1e-9 * levels.radius[1]);
  Array level = levels.level(rows);
  const LevelFit whole = fit_levels(r, level);
  Relaxation result{.scatter = whole.misfit};
  eos::BarotropePtr fluid = cold;
  if ((levels.fraction.head(inside) == 0).all()) {
    result.central_log_enthalpy = best_centre(r, level, whole.centre, cold);
    result.star = tov_star(Tov(cold, result.central_log_enthalpy));
  } else {
    const std::vector<EntropyLayer> layers = entropy_layers(levels);
    const auto core = std::max<Eigen::Index>(2, (rows < layers.front().rows).count());
    const auto hot = std::make_shared<const Heated>(
        levels, layers, std::min(fit_levels(r.head(core), level.head(core)).centre, cold->limit()),
        cold, thermal_gamma);
    for (int i = 0; i < count(level); ++i) {
      level[i] = hot->level_of_row(rows[i], level[i]);
    }
    fluid = hot;
    result.central_log_enthalpy = hot->limit();
    result.star = hot_equilibrium(hot);
  }
  const Star& star = result.star;
  const Array s = star.profile(r).s;
  result.departure = (level - s).abs().maxCoeff() / result.central_log_enthalpy;

  // The rows give the small difference of the two masses far better than they give either.
  const auto density = [&](double at) {
    return at > 0 ? star.eos->at(std::min(at, fluid->limit()), 0).rho : star.eos->at(0, 0).rho;
  };
  // A row at a jump of the density is compared with the same side of it.
  const Array beside =
      level.binaryExpr(s, [&](double own, double at) { return eos::Layer(*fluid, at).clamp(own); });
  const Array excess = 4 * pi * r.square() * (beside.unaryExpr(density) - s.unaryExpr(density));
  const auto steps = r.size() - 1;
  result.mass =
      star.mass +
      ((excess.head(steps) + excess.tail(steps)) * (r.tail(steps) - r.head(steps))).sum() / 2;
  // Above the last row, ln h falls as the lapse of the vacuum rises.
  const double depth = star.eos->at(at_surface(level), 0).log_enthalpy;
  result.radius =
      2 * result.mass / -std::expm1(2 * depth + std::log1p(-2 * result.mass / at_surface(r)));
  return result;
}

Tov counterpart(const Tov& star, const eos::BarotropePtr& fluid) {
  const double pressure = star.fluid()->at(star.central_log_enthalpy()).p;
  const double centre = fluid->solve(&eos::State::p, pressure);
  const auto excess = [&](double at) { return Tov(fluid, at).mass() - star.mass(); };
  const double lower = 0.98 * centre;
  const double upper = std::min(1.02 * centre, fluid->limit());
  return {fluid, excess(lower) * excess(upper) < 0 ? find_root(excess, lower, upper) : centre};
}

}  // namespace tartini::background
