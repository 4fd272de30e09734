#pragma once

#include "tartini/coupling/stages.hpp"

/// The classical Runge-Kutta method, one stage at a time.
namespace tartini::parallel {

/// The time of a stage, in a step of length h from t.
inline double stage_time(double t, double h, int stage) {
  return t + 0.5 * coupling::moment_of(stage) * h;
}

/// What a step keeps between its stages. None of the three overlaps another.
struct StepVectors {
  double* state;  ///< at the start of the step, and after the last stage at its end
  double* trial;  ///< the state of every stage but the first
  double* sum;    ///< the weighted rates so far

  [[nodiscard]] const double* at_stage(int stage) const { return stage == 0 ? state : trial; }
};

/// Takes the rate of a stage into the vectors, in one pass over so many numbers.
void finish_stage(int stage, double h, const double* rate, int length, StepVectors vectors);

}  // namespace tartini::parallel
