// Searches along the family of static stars that one fluid has.

#include "background/family.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "tartini/support/error.hpp"
#include "tartini/support/roots.hpp"

namespace tartini::background {
namespace {

constexpr double search_step = 0.25;  // in the logarithm of the central log-enthalpy
/// Nuclear matter has white dwarfs and a minimum mass below this log-enthalpy.
constexpr double first_guess = 0.1;

double mass_at(const eos::BarotropePtr& fluid, double log_of_log_enthalpy) {
  return Tov(fluid, std::min(std::exp(log_of_log_enthalpy), fluid->limit())).mass();
}

/// The logarithm of the central log-enthalpy below which no star is looked for.
double lightest_position(const eos::Barotrope& fluid) {
  return std::log(1e-8 * std::min(first_guess, fluid.limit()));
}

/// No star is stable whose adiabatic index is nowhere above 4/3.
bool is_soft_throughout(const eos::Barotrope& fluid, double central_log_enthalpy) {
  const Array levels = central_log_enthalpy * Array::LinSpaced(50, 0.02, 1);
  return std::ranges::all_of(levels,
                             [&](double level) { return fluid.at(level).gamma < 4.0 / 3 + 1e-9; });
}

}  // namespace

Tov heaviest_from(const eos::BarotropePtr& fluid, double central_log_enthalpy) {
  const auto too_soft = [] {
    return InputError(
        "this equation of state is too soft to have stable stars, or a maximum mass, so a star "
        "must "
        "be chosen by its central density");
  };
  const double last = std::log(fluid->limit());
  const double first = std::min(std::log(central_log_enthalpy), last);
  double position = first;
  double mass = mass_at(fluid, position);
  while (position < last) {
    const double next = mass_at(fluid, position + search_step);
    if (next < mass) {
      break;
    }
    position += search_step;
    mass = next;
  }
  if (position == first) {  // the maximum may lie at far lower densities, as a white dwarf's does
    for (double lower = mass_at(fluid, position - search_step); lower > mass;) {
      const double lowest = mass_at(fluid, position - 2 * search_step);
      if (lowest < lower) {
        break;
      }
      position -= search_step;
      mass = std::exchange(lower, lowest);
      if (position < lightest_position(*fluid)) {
        throw too_soft();
      }
    }
  }
  const double best =
      find_maximum([&](double at) { return mass_at(fluid, at); }, position - 2 * search_step,
                   std::min(position + search_step, last));
  const double centre = std::min(std::exp(best), fluid->limit());
  if (is_soft_throughout(*fluid, centre)) {
    throw too_soft();
  }
  return {fluid, centre};
}

Tov Tov::heaviest(const eos::BarotropePtr& fluid) { return heaviest_from(fluid, first_guess); }

Tov Tov::with_mass(const eos::BarotropePtr& fluid, double mass) {
  const Tov top = heaviest(fluid);
  if (mass > top.mass()) {
    throw InputError(fmt::format("the largest mass for this equation of state is {:.6f}{}",
                                 top.mass(),
                                 top.is_at_limit() ? ", because " + fluid->why_it_ends() : ""));
  }
  double upper = std::log(top.central_log_enthalpy());
  double upper_mass = top.mass();
  while (true) {
    const double lower_mass = mass_at(fluid, upper - search_step);
    if (lower_mass <= mass) {
      break;
    }
    if (lower_mass > upper_mass || upper < lightest_position(*fluid)) {
      throw InputError(fmt::format(
          "the stable stars of this equation of state end near a mass of {:.4g}", upper_mass));
    }
    upper -= search_step;
    upper_mass = lower_mass;
  }
  const auto excess = [&](double at) { return mass_at(fluid, at) - mass; };
  return {fluid, std::exp(find_root(excess, upper - search_step, upper))};
}

}  // namespace tartini::background
