#include "tartini/eos/depleted.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "tartini/support/roots.hpp"

namespace tartini::eos {
namespace {

/// No star outside an excision boundary gets this hot, and the interpolation is exact below it.
constexpr double highest_log_enthalpy = 5;

double pressure_over_w(const State& state) { return state.c2 / state.gamma; }

}  // namespace

Depleted::Depleted(BarotropePtr original, double fraction)
    : original_(std::move(original)),
      fraction_(fraction),
      quadrature_(spectral::gauss_legendre(nodes)),
      limit_(from_original(std::min(original_->limit(), highest_log_enthalpy))),
      interpolant_(quadrature_.nodes) {
  const double highest = std::min(original_->limit(), highest_log_enthalpy);
  ratio_ = ((1 + interpolant_.nodes()) * limit_ / 2).unaryExpr([&](double own) {
    return find_root([&](double trial) { return from_original(trial) - own; }, 0, highest) / own;
  });
}

double Depleted::from_original(double log_enthalpy) const {
  const Array slope = ((1 + quadrature_.nodes) * log_enthalpy / 2).unaryExpr([&](double at) {
    return (1 - fraction_) / (1 - fraction_ * pressure_over_w(original_->at(at)));
  });
  return (quadrature_.weights * slope).sum() * log_enthalpy / 2;
}

State Depleted::at(double log_enthalpy) const {
  Eigen::Array<double, nodes, 1> cardinals;
  interpolant_.cardinals(2 * log_enthalpy / limit_ - 1, cardinals.data());
  State state = original_->at(log_enthalpy * (cardinals * ratio_).sum());
  const double w_ratio = 1 - fraction_ * pressure_over_w(state);
  state.p *= 1 - fraction_;
  state.c2 *= 1 - fraction_;
  state.e *= w_ratio;
  state.gamma *= w_ratio;
  state.log_enthalpy = log_enthalpy;
  state.rest_density = (state.rho + state.p) * std::exp(-log_enthalpy);
  return state;
}

}  // namespace tartini::eos
