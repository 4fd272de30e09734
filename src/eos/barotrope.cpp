#include "tartini/eos/barotrope.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "tartini/support/error.hpp"
#include "tartini/support/numbers.hpp"
#include "tartini/support/roots.hpp"

namespace tartini::eos {
namespace {

class Polytrope final : public Barotrope {
 public:
  Polytrope(double K, double gamma) : K_(K), gamma_(gamma), index_(1 / (gamma - 1)) {}

  [[nodiscard]] State at(double log_enthalpy) const override {
    const double excess = std::expm1(log_enthalpy);
    const double h = 1 + excess;
    const double t = excess / (index_ + 1);  // p / rest_density
    const double n = std::pow(t / K_, index_);
    return {n, n * (1 + index_ * t), n * t, log_enthalpy, gamma_ * t / h, (gamma_ - 1) / h, gamma_};
  }
  [[nodiscard]] Surface surface() const override { return {index_, false}; }
  [[nodiscard]] double compress(double log_enthalpy, double compression) const override {
    return std::log1p(std::expm1(log_enthalpy) * std::exp(compression / index_));
  }

 private:
  double K_;
  double gamma_;
  double index_;
};

class EnergyPolytrope final : public Barotrope {
 public:
  EnergyPolytrope(double K, double gamma) : K_(K), gamma_(gamma), index_(1 / (gamma - 1)) {}

  [[nodiscard]] State at(double log_enthalpy) const override {
    const double t = std::expm1(log_enthalpy / (index_ + 1));  // p / rho
    const double rho = std::pow(t / K_, index_);
    return {.rest_density = rho * std::pow(1 + t, -index_),
            .rho = rho,
            .p = rho * t,
            .log_enthalpy = log_enthalpy,
            .c2 = gamma_ * t,
            .e = (gamma_ - 1) * (1 + t),
            .gamma = gamma_ * (1 + t)};
  }
  [[nodiscard]] Surface surface() const override { return {index_, false}; }
  [[nodiscard]] double compress(double log_enthalpy, double compression) const override {
    // t / (1 + t) is K rest_density^(gamma - 1).
    const double scaled = std::expm1(-log_enthalpy / (index_ + 1)) * std::exp(compression / index_);
    return -(index_ + 1) * std::log1p(scaled);
  }

 private:
  double K_;
  double gamma_;
  double index_;
};

class Linear final : public Barotrope {
 public:
  Linear(double c2, double surface_density) : c2_(c2), surface_density_(surface_density) {}

  [[nodiscard]] State at(double log_enthalpy) const override {
    const double slope = 1 + 1 / c2_;
    const double p = surface_density_ * std::expm1(slope * log_enthalpy) / slope;
    const double rho = surface_density_ + p / c2_;
    return {(rho + p) * std::exp(-log_enthalpy), rho, p, log_enthalpy, c2_, 0, c2_ * (rho + p) / p};
  }
  [[nodiscard]] Surface surface() const override { return {0, true}; }
  [[nodiscard]] double compress(double log_enthalpy, double compression) const override {
    return log_enthalpy + c2_ * compression;
  }
  [[nodiscard]] double limit() const override { return 20 * c2_ / (1 + c2_); }

 private:
  double c2_;
  double surface_density_;
};

class Incompressible final : public Barotrope {
 public:
  explicit Incompressible(double density) : density_(density) {}

  [[nodiscard]] State at(double log_enthalpy) const override {
    return {density_, density_, density_ * std::expm1(log_enthalpy), log_enthalpy, 0, 0, infinity};
  }
  [[nodiscard]] Surface surface() const override { return {}; }

 private:
  double density_;
};

}  // namespace

double Barotrope::compress(double log_enthalpy, double compression) const {
  if (compression == 0 || log_enthalpy == 0) {
    return log_enthalpy;
  }
  // Newton's method in ln(ln h), in which a polytrope is nearly linear, kept within a bracket.
  State state = at(std::min(log_enthalpy, limit()));
  const double target = std::log(state.rest_density) + compression;
  double lower = 0;
  double upper = limit();
  for (int iteration = 0; iteration < 100; ++iteration) {
    const double current = state.log_enthalpy;
    const double shortfall = target - std::log(state.rest_density);
    (shortfall > 0 ? lower : upper) = current;
    const double step = shortfall * state.c2 / current;
    const double next = current * std::exp(step);
    if (std::abs(step) < 1e-9) {
      return next;
    }
    state = at(next > lower && next < upper ? next : (lower + upper) / 2);
  }
  return not_a_number;  // denser than the fluid can be
}

double Barotrope::solve(double State::*member, double value) const {
  const auto mismatch = [&](double logarithm) {
    const State state = at(std::min(std::exp(logarithm), limit()));
    return std::log(std::clamp(state.*member / value, 1e-300, 1e300));
  };
  const double lowest = std::log(1e-30);
  const double highest = std::log(limit());
  if (!(mismatch(lowest) <= 0 && mismatch(highest) >= 0)) {
    throw InputError(
        fmt::format("{:.6g} is outside the range of the equation of state, {:.6g} to {:.6g}: {}",
                    value, at(std::exp(lowest)).*member, at(limit()).*member, why_it_ends()));
  }
  return std::min(std::exp(find_root(mismatch, lowest, highest)), limit());
}

BarotropePtr polytrope(double K, double gamma) { return std::make_shared<Polytrope>(K, gamma); }

BarotropePtr energy_polytrope(double K, double gamma) {
  return std::make_shared<EnergyPolytrope>(K, gamma);
}

BarotropePtr linear(double c2, double surface_density) {
  return std::make_shared<Linear>(c2, surface_density);
}

BarotropePtr incompressible(double density) { return std::make_shared<Incompressible>(density); }

}  // namespace tartini::eos
