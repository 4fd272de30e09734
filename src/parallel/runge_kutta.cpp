#include "tartini/parallel/runge_kutta.hpp"

namespace tartini::parallel {

TARTINI_KERNEL void finish_stage(int stage, double h, const double* rate, int length,
                                 StepVectors vectors) {
  const auto [state, trial, sum] = vectors;
  const double ahead = stage < 2 ? h / 2 : h;
  if (stage == 0) {
    TARTINI_INDEPENDENT
    for (int i = 0; i < length; ++i) {
      sum[i] = rate[i];
      trial[i] = state[i] + ahead * rate[i];
    }
  } else if (stage < coupling::stages - 1) {
    TARTINI_INDEPENDENT
    for (int i = 0; i < length; ++i) {
      sum[i] += 2 * rate[i];
      trial[i] = state[i] + ahead * rate[i];
    }
  } else {
    TARTINI_INDEPENDENT
    for (int i = 0; i < length; ++i) {
      state[i] += h / 6 * (sum[i] + rate[i]);
    }
  }
}

}  // namespace tartini::parallel
