#include "tartini/eos/rescaled.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

namespace tartini::eos {

Rescaled::Rescaled(BarotropePtr original, double to_pressure, double to_density)
    : original_(std::move(original)), to_pressure_(to_pressure), to_density_(to_density) {
  // No star outside an excision boundary gets hotter than 5. The panels are narrow where a crust
  // is.
  const Array edges = std::min(original_->limit(), 5.0) * Array::LinSpaced(400, 0, 1).square();
  from_original_ = spectral::Panels({edges.begin(), edges.end()}, [&](double at) {
                     return (1 + to_pressure) / w_ratio(original_->at(at));
                   }).integral();
  to_original_ = from_original_.inverse();
}

double Rescaled::to_original(double log_enthalpy) const {
  if (!(log_enthalpy <= limit())) {
    return not_a_number;
  }
  // The series is good to a fixed number of decimal places, which is no use next to zero.
  const double linear = log_enthalpy / (1 + to_pressure_);
  return linear < 1e-12 ? linear : std::min(to_original_(log_enthalpy), original_->limit());
}

State Rescaled::at(double log_enthalpy) const {
  State state = original_->at(to_original(log_enthalpy));
  const double w_growth = w_ratio(state);
  const double slope_growth = 1 + to_density_ * state.c2;
  state.rho += to_density_ * state.p;
  state.p *= 1 + to_pressure_;
  state.c2 *= (1 + to_pressure_) / slope_growth;
  state.e *= w_growth / square(slope_growth);
  state.gamma *= w_growth / slope_growth;
  state.log_enthalpy = log_enthalpy;
  state.rest_density = (state.rho + state.p) * std::exp(-log_enthalpy);
  return state;
}

}  // namespace tartini::eos
