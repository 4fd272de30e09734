#pragma once

#include "tartini/io/job.hpp"
#include "tartini/io/sample_log.hpp"

namespace tartini::io {

/// A strain that changes by this fraction on the coarser grids has no reliable digit.
inline constexpr double unresolved_error = 0.3;

/// Which of the samples that a run has made belong where.
struct SampleRange {
  int samples;       ///< all that there are
  int with_star;     ///< the first so many have an interior
  int first_output;  ///< the waveform starts here
  int stride;        ///< and takes every so many

  SampleRange(const Job& job, int made);
  /// Those of a log. Its last window may have gone beyond the job's end.
  SampleRange(const Job& job, const SampleLog& log)
      : SampleRange(job, std::min(log.samples(), job.samples())) {}
  [[nodiscard]] int outputs() const {
    return samples > first_output ? (samples - first_output - 1) / stride + 1 : 0;
  }
  /// The samples from the start of the waveform on.
  [[nodiscard]] ComplexVector radiated(const ComplexVector& all) const {
    return all.tail(std::max(0, samples - first_output));
  }
  [[nodiscard]] ComplexVector output(const ComplexVector& all) const {
    return all(Eigen::seqN(first_output, outputs(), stride));
  }
};

/// The samples of a sum of components of the plan.
struct Trace {
  ComplexVector strain, news, coarse_strain;  ///< as r h_lm, or for l < 2 as the charge
  Array constraint, constraint_scale, junction, junction_scale, size;

  double gain;  ///< see plan::Accuracy

  explicit Trace(int samples, double error_gain = 1);
  void add(const SampleLog::Block& block, const plan::Plan::Component& component,
           Complex factor = 1);

  [[nodiscard]] Array error() const { return gain * (strain - coarse_strain).array().abs(); }
};

/// What the error of a charge is compared with. The total may vanish, but its parts do not.
double charge_scale(const Trace& trace, angular::Multipole mode, double radius);

/// The largest value; 0 for none, and NaN if there is one.
double largest(const Array& values);

/// The constraints, the junction conditions and the error of one order, in time, each relative to
/// the peak of what it is compared with.
struct Diagnostics {
  Array constraints, junction, error;

  explicit Diagnostics(int samples);
  Diagnostics(const Trace& trace, const Array& absolute_error, double peak);
  /// Keeps the larger of each value.
  void include(const Diagnostics& other);
};

}  // namespace tartini::io
