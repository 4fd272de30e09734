#include "tartini/background/profile.hpp"

#include <fmt/format.h>

#include "background/levels.hpp"
#include "tartini/background/misner_sharp.hpp"
#include "tartini/eos/thermal.hpp"
#include "tartini/support/error.hpp"
#include "tartini/support/roots.hpp"

namespace tartini::background {
namespace {

constexpr double largest_misfit = 1e-2;
constexpr double equilibrium_below = 1e-4;

/// The cold log-enthalpy of each row, and its thermal pressure over the cold one.
std::pair<Array, Array> thermodynamics(const StellarModel& model, const eos::Barotrope& cold,
                                       double gamma) {
  Array log_enthalpy = Array::Zero(model.radius.size());
  Array fraction = log_enthalpy;
  for (int i = 0; i < count(log_enthalpy); ++i) {
    const double K = model.entropy.size() > 0 ? model.entropy[i] : 0;
    const auto thermal_p = [&](const eos::State& state) {
      return K * std::pow(state.rest_density, gamma);
    };
    if (model.density[i] <= cold.at(1e-25).*model.density_kind) {
      continue;
    }
    log_enthalpy[i] = cold.solve(model.density_kind, model.density[i]);
    if (K > 0 && model.density_kind == &eos::State::rho) {
      log_enthalpy[i] = find_root(
          [&](double at) {
            const eos::State state = cold.at(at);
            return state.rho + thermal_p(state) / (gamma - 1) - model.density[i];
          },
          0, std::min(cold.limit(), 1.001 * log_enthalpy[i]));
    }
    const eos::State state = cold.at(log_enthalpy[i]);
    fraction[i] = thermal_p(state) / state.p;
  }
  return {log_enthalpy, fraction};
}

/// Where a quantity that vanishes linearly does so. That is seldom exactly at a row.
double find_surface(const Array& radius, const Array& values, int inside) {
  const double last = radius[inside - 1];
  const double bound = inside < count(radius) ? radius[inside] : 2 * last - radius[inside - 3];

  const spectral::Series series =
      spectral::fit_series(2 * (radius.head(inside) / bound).square() - 1, values.head(inside),
                           Array::Ones(inside))
          .series;
  const auto at = [&](double r) { return series(2 * square(r / bound) - 1); };
  if (at(last) <= 0) {
    return last;
  }
  if (at(bound) < -1e-7 * values.maxCoeff()) {
    return find_root(at, last, bound);
  }
  if (inside == count(radius)) {
    throw InputError(
        "the pressure does not fall to zero at its last row; continue it to the surface of the "
        "star");
  }
  return bound;
}

/// Fits series in z = 2 r^2/R^2 - 1 to the rows inside a star.
struct Fitter {
  Array x;
  double misfit = 0;

  spectral::Series operator()(const char* name, const Array& values, const Array& envelope) {
    const spectral::Fit fit =
        spectral::fit_series(2 * x.square() - 1, values.head(x.size()), envelope);
    if (!(fit.misfit < largest_misfit)) {
      throw InputError(
          fmt::format("no smooth star follows its {} to better than {:.1e} of the largest value; "
                      "give more rows, and remove any jump or kink, also at the centre",
                      name, fit.misfit));
    }
    misfit = std::max(misfit, fit.misfit);
    return fit.series;
  }
};

}  // namespace

int Levels::inside() const {
  return static_cast<int>(std::ranges::find(level, 0.0) - level.begin());
}

Levels Levels::head(int rows) const {
  return {radius.head(rows), level.head(rows), fraction.head(rows),
          velocity.head(velocity.size() > 0 ? rows : 0)};
}

Levels levels_of(const StellarModel& model, const eos::BarotropePtr& cold, double thermal_gamma) {
  const auto [level, fraction] = cold ? thermodynamics(model, *cold, thermal_gamma)
                                      : std::pair{model.density, Array(0 * model.density)};
  return {model.radius, level, fraction, model.velocity};
}

Star profile_star(const StellarModel& model, const eos::BarotropePtr& cold, double thermal_gamma) {
  return fitted_star(levels_of(model, cold, thermal_gamma), cold, thermal_gamma).star;
}

FittedStar fitted_star(const Levels& levels, const eos::BarotropePtr& cold, double thermal_gamma,
                       bool may_be_static) {
  const auto& [radius, level, fraction, velocity] = levels;
  const int inside = levels.inside();
  if (inside < 6 || (level.tail(count(level) - inside) > 0).any()) {
    throw InputError(
        "it needs at least 6 rows inside the star, and no matter outside the first row without "
        "any; add rows, or fill the gap");
  }
  const bool has_jump = !cold && inside == count(level);
  Star star;
  const double R = star.radius =
      has_jump ? at_surface(radius) : find_surface(radius, level, inside);
  Fitter fit{radius.head(inside) / R};
  const spectral::Series shape =
      fit("density", level, has_jump ? Array(Array::Ones(inside)) : 1 - fit.x.square());
  const spectral::Series speed =
      velocity.size() > 0 ? fit("velocity", velocity, fit.x) : spectral::Series{};

  // Of the depth y = 1 - r^2/R^2.
  const auto level_at = [=](double y) {
    return std::max(0.0, (has_jump ? 1 : y) * shape(1 - 2 * y));
  };
  std::function<double(double)> label = level_at;
  if (!cold) {
    star.eos = eos::dust(has_jump ? 0 : 1);
  } else if ((fraction == 0).all()) {
    star.eos = eos::isentropic(cold);
  } else {
    const spectral::Series heat =
        fit("thermal pressure over the cold one", fraction, Array::Ones(inside));
    star.eos = eos::with_thermal_part(
        cold, thermal_gamma,
        [=, shape_y = shape.derivative(-2), heat_y = heat.derivative(-2)](double y) {
          const double z = 1 - 2 * y;
          return eos::Adiabat{level_at(y), shape(z) + y * shape_y(z), heat(z), heat_y(z)};
        });
    label = [](double y) { return y; };
  }

  // r = R sin(angle) makes the integrand smoother at the surface.
  const Array angles = Array::LinSpaced(65, 0, pi / 2);
  const spectral::Panels enclosed =
      spectral::Panels({angles.begin(), angles.end()}, [&](double angle) {
        return 4 * pi * cube(R) * square(std::sin(angle)) * std::cos(angle) *
               star.eos->at(label(square(std::cos(angle))), 0).rho;
      }).integral();
  star.mass = enclosed(pi / 2);
  if (!(star.mass > 0 && 2 * star.mass < R)) {
    throw InputError(fmt::format(
        "its mass, {:.4g}, does not fit outside its horizon in the radius {:.4g}; check the units",
        star.mass, R));
  }
  star.profile = [=](const Array& r) {
    const Array x = (r / R).min(1);
    return Star::Profile{(1 - x.square()).unaryExpr(label), x.asin().unaryExpr(std::cref(enclosed)),
                         x * (2 * x.square() - 1).unaryExpr([&](double z) { return speed(z); })};
  };
  star.surface_lapse = cold ? std::sqrt(1 - 2 * star.mass / R) : 1;
  star = completed(star);

  const MisnerSharp equations(star, Phase::whole, 96);
  const double imbalance =
      equations.largest_acceleration(equations.initial_state()) * square(R) / star.mass;
  star.is_static = may_be_static && speed.coefficients.empty() && imbalance < equilibrium_below;
  if (!star.is_static && cold && cold->surface().has_sound) {
    throw InputError(
        "a star whose sound speed is not zero at the surface can only be static; give one in "
        "equilibrium");
  }
  star.remarks.push_back(
      fmt::format("the profile is fitted to {:.0e} of its peak, and its largest acceleration is "
                  "{:.0e} of the surface gravity, so it {}",
                  fit.misfit, imbalance, star.is_static ? "is taken to be static" : "moves"));
  return {star, fit.misfit};
}

}  // namespace tartini::background
