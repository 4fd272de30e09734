#include "background/heated.hpp"

#include <fmt/format.h>

#include "tartini/support/error.hpp"
#include "tartini/support/roots.hpp"

namespace tartini::background {
namespace {

constexpr double largest_entropy_misfit = 1e-2;
/// A smaller relative jump of the cold log-enthalpy is the error of the fits at a kink.
constexpr double least_entropy_jump = 1e-4;

/// They crowd at a surface, where the fluid holds fractional powers.
std::vector<double> panel_edges(double lowest, double highest) {
  const Array fractions =
      lowest == 0 ? Array(Array::LinSpaced(65, 0, 1).square()) : Array::LinSpaced(17, 0, 1);
  const Array edges = lowest + (highest - lowest) * fractions;
  return {edges.begin(), edges.end()};
}

}  // namespace

Heated::Heated(const Levels& levels, std::vector<EntropyLayer> layers, double centre,
               eos::BarotropePtr cold, double gamma)
    : cold_(std::move(cold)), gamma_(gamma) {
  std::ranges::reverse(layers);
  for (EntropyLayer& layer : layers) {
    if (!(layer.fit.misfit < largest_entropy_misfit)) {
      throw InputError(
          "its thermal pressure is no smooth function of its density; give at least 6 rows on "
          "each side of a kink or a jump of its entropy");
    }
    parts_.push_back({std::move(layer)});
  }
  for (int k = 1; k < count(parts_); ++k) {
    join(levels, parts_[k], parts_[k - 1]);
  }
  parts_.back().highest = centre;
  for (Part& part : parts_) {
    if (limit_ > 0) {
      edges_.push_back(limit_);
    }
    integrate(part, limit_);
    limit_ = part.to_cold.edges().back();
  }
  surface_ = cold_->surface();
  why_it_ends_ = "the profile's centre is there";
  elements_ = eos::with_thermal_part(cold_, gamma_, [this](double level) {
    const Part& part = part_at(level);
    const double s = level > 0 ? std::max(0.0, part.to_cold(level)) : 0;
    const double slope = 1 / steepness(part.entropy, s);
    return eos::Adiabat{s, slope, part.entropy.fraction(s), slope * part.entropy.fraction_slope(s)};
  });
  for (Part& part : parts_) {
    part.stiffening = spectral::Panels(part.to_cold.edges(), [&](double level) {
                        const eos::Element own = elements_->at(level, 0);
                        return own.c2 / (1 + own.buoyancy);
                      }).derivative();
  }
}

const Heated::Part& Heated::part_at(double log_enthalpy) const {
  return parts_[std::ranges::lower_bound(edges_, log_enthalpy) - edges_.begin()];
}

eos::State Heated::at(double log_enthalpy) const {
  const eos::Element own = elements_->at(log_enthalpy, 0);
  return {.rest_density = own.rest_density,
          .rho = own.rho,
          .p = own.p,
          .log_enthalpy = log_enthalpy,
          .c2 = own.c2 / (1 + own.buoyancy),
          .e = part_at(log_enthalpy).stiffening(log_enthalpy),
          .gamma = own.gamma / (1 + own.buoyancy)};
}

double Heated::level_of_row(int row, double s) const {
  const Part& part =
      *std::ranges::find_if(parts_, [&](const Part& own) { return own.entropy.first <= row; });
  const double within = std::clamp(s, part.lowest, part.highest);
  return part.from_cold(within) + (s - within) * steepness(part.entropy, within);
}

double Heated::steepness(const EntropyLayer& layer, double s) const {
  const double q = cold_->at(s).p_over_w();
  const double fraction = layer.fraction(s);
  return (1 + fraction + q * layer.fraction_slope(s)) / (1 + gamma_ / (gamma_ - 1) * fraction * q);
}

double Heated::pressure(const EntropyLayer& layer, double s) const {
  return cold_->at(s).p * (1 + layer.fraction(s));
}

double Heated::cold_level(const EntropyLayer& layer, double p, double s) const {
  for (int iteration = 0; iteration < 8; ++iteration) {  // Newton's method for ln p
    const double slope =
        1 / cold_->at(s).p_over_w() + layer.fraction_slope(s) / (1 + layer.fraction(s));
    s = std::clamp(s + std::log(p / pressure(layer, s)) / slope, s / 2, cold_->limit());
  }
  return s;
}

/// A kink lies where the two fits cross. A jump is put halfway between its rows.
void Heated::join(const Levels& levels, Part& inner, Part& outer) const {
  const int row = outer.entropy.first;
  const auto sides = [&](double p) {
    return std::pair(cold_level(inner.entropy, p, levels.level[row - 1]),
                     cold_level(outer.entropy, p, levels.level[row]));
  };
  const auto jump = [&](double p) {
    const auto [below, above] = sides(p);
    return below / above - 1;
  };
  const double higher = pressure(inner.entropy, levels.level[row - 1]);
  const double lower = pressure(outer.entropy, levels.level[row]);
  const double beyond = std::pow(higher / lower, 0.25);
  const double p = higher > lower && jump(lower / beyond) * jump(higher * beyond) < 0
                       ? find_root(jump, lower / beyond, higher * beyond)
                       : (higher + lower) / 2;
  std::tie(inner.lowest, outer.highest) = sides(p);
  if (std::abs(jump(p)) < least_entropy_jump) {
    const double s = inner.lowest = outer.highest;
    std::vector<double>& terms = inner.entropy.fit.series.coefficients;
    terms.resize(std::max(1, count(terms)));
    terms[0] += outer.entropy.fraction(s) - inner.entropy.fraction(s);
  } else if (!(jump(p) > 0)) {
    throw InputError(fmt::format(
        "its entropy drops outwards at r = {:.6g}, so that denser matter lies on lighter matter "
        "and cannot rest; mix the two layers",
        levels.radius[row]));
  }
}

void Heated::integrate(Part& part, double bottom) const {
  const std::vector<double> edges = panel_edges(part.lowest, part.highest);
  const auto rate = [&](double s) { return steepness(part.entropy, s); };
  if (!(part.highest > part.lowest) ||
      !std::ranges::all_of(edges, [&](double s) { return rate(s) > 0; })) {
    throw InputError("its pressure does not rise with its density, so it is near no static star");
  }
  const spectral::Panels rise = spectral::Panels(edges, rate).integral();
  part.from_cold = spectral::Panels(edges, [&](double s) { return bottom + rise(s); });
  part.to_cold = part.from_cold.inverse();
}

}  // namespace tartini::background
