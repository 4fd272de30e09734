#include "tartini/eos/piecewise.hpp"

#include <algorithm>
#include <cmath>

#include "tartini/support/error.hpp"
#include "tartini/support/numbers.hpp"
#include "tartini/support/units.hpp"

namespace tartini::eos {

// The figures are those of Read, Lackey, Owen and Friedman (2009), quoted at second hand, the crust
// with the digits of LALSimulation.
std::span<const ReadFit> read_fits() {
  static constexpr auto fits = std::to_array<ReadFit>({
      {"PAL6", 34.380, {2.227, 2.189, 2.159}},   {"SLy", 34.384, {3.005, 2.988, 2.851}},
      {"APR1", 33.943, {2.442, 3.256, 2.908}},   {"APR2", 34.126, {2.643, 3.014, 2.945}},
      {"APR3", 34.392, {3.166, 3.573, 3.281}},   {"APR4", 34.269, {2.830, 3.445, 3.348}},
      {"FPS", 34.283, {2.985, 2.863, 2.600}},    {"WFF1", 34.031, {2.519, 3.791, 3.660}},
      {"WFF2", 34.233, {2.888, 3.475, 3.517}},   {"WFF3", 34.283, {3.329, 2.952, 2.589}},
      {"BBB2", 34.331, {3.418, 2.835, 2.832}},   {"BPAL12", 34.358, {2.209, 2.201, 2.176}},
      {"ENG", 34.437, {3.514, 3.130, 3.168}},    {"MPA1", 34.495, {3.446, 3.572, 2.887}},
      {"MS1", 34.858, {3.224, 3.033, 1.325}},    {"MS2", 34.605, {2.447, 2.184, 1.855}},
      {"MS1b", 34.855, {3.456, 3.011, 1.425}},   {"PS", 34.671, {2.216, 1.640, 2.365}},
      {"GS1", 34.504, {2.350, 1.267, 2.421}},    {"GS2", 34.642, {2.519, 1.571, 2.314}},
      {"BGN1H1", 34.623, {3.258, 1.472, 2.464}}, {"GNH3", 34.648, {2.664, 2.194, 2.304}},
      {"H1", 34.564, {2.595, 1.845, 1.897}},     {"H2", 34.617, {2.775, 1.855, 1.858}},
      {"H3", 34.646, {2.787, 1.951, 1.901}},     {"H4", 34.669, {2.909, 2.246, 2.144}},
      {"H5", 34.609, {2.793, 1.974, 1.915}},     {"H6", 34.593, {2.637, 2.121, 2.064}},
      {"H7", 34.559, {2.621, 2.048, 2.006}},     {"PCL2", 34.507, {2.554, 1.880, 1.977}},
      {"ALF1", 34.055, {2.013, 3.389, 2.033}},   {"ALF2", 34.616, {4.070, 2.411, 1.890}},
      {"ALF3", 34.283, {2.883, 2.653, 1.952}},   {"ALF4", 34.314, {3.009, 3.438, 1.803}},
  });
  return fits;
}

Pieces with_crust(const ReadFit& core) {
  const auto density = [](double grams_per_cm3) { return grams_per_cm3 / units::grams_per_cm3; };
  Pieces pieces{0,
                {1.58424999, 1.28732904, 0.62223344, 1.35692395},
                {density(2.44033979e7), density(3.78358138e11), density(2.62780487e12)}};
  pieces.K =
      6.11252036792443e12 * std::pow(units::grams_per_cm3, pieces.gammas[0]) / units::dyn_per_cm2;
  double K = pieces.K;
  for (int k = 0; k < count(pieces.dividers); ++k) {
    K *= std::pow(pieces.dividers[k], pieces.gammas[k] - pieces.gammas[k + 1]);
  }
  const double first = density(std::pow(10, 14.7));
  const double core_K =
      std::pow(10, core.log_p1) / units::dyn_per_cm2 / std::pow(first, core.gammas[0]);
  const double join = std::pow(K / core_K, 1 / (core.gammas[0] - pieces.gammas.back()));
  if (!(join > pieces.dividers.back() && join < first)) {
    throw InputError(
        "this core does not meet the crust between 2.6e12 and 5e14 g/cm^3; change log_p1 or the "
        "first exponent, or give every piece with K and densities");
  }
  pieces.dividers.insert(pieces.dividers.end(), {join, first, density(1e15)});
  pieces.gammas.insert(pieces.gammas.end(), core.gammas.begin(), core.gammas.end());
  return pieces;
}

Table tabulate(const Pieces& pieces) {
  constexpr double spacing = 0.01;  // in ln n
  Table table{"the piecewise polytrope",
              {},
              "its pressure is 100 times its rest-mass density there, or its density 1e19 g/cm^3"};
  double n = std::pow(1e-11 / pieces.K, 1 / (pieces.gammas[0] - 1));
  n = std::clamp(n, 1e-50, pieces.dividers.empty() ? infinity : pieces.dividers[0] / 2);
  double temperature = pieces.K * std::pow(n, pieces.gammas[0] - 1);  // p / n
  double energy = temperature / (pieces.gammas[0] - 1);               // per unit of rest mass
  const double densest = std::max(1e19 / units::grams_per_cm3, 1e8 * n);
  for (int piece = 0; temperature < 100 && n < densest;) {
    table.rows.push_back({n * (1 + energy), n * temperature});
    const double gamma = pieces.gammas[piece];
    double step = spacing;
    if (piece < count(pieces.dividers) && n * std::exp(1.5 * spacing) >= pieces.dividers[piece]) {
      step = std::log(pieces.dividers[piece++] / n);
    }
    const double growth = std::expm1((gamma - 1) * step);
    energy += temperature * (gamma == 1 ? step : growth / (gamma - 1));
    temperature *= 1 + growth;
    n *= std::exp(step);
  }
  return table;
}

}  // namespace tartini::eos
