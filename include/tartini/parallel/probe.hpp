#pragma once

#include "tartini/parallel/system.hpp"
#include "tartini/waveform/spacetime.hpp"

namespace tartini::parallel {

/// Rebuilds the four-dimensional fields from a system that holds all the columns of a run.
class Probe {
 public:
  explicit Probe(const Plan& plan);

  /// Takes the state at one time. The system must stay as it is while points are read.
  void set_slice(System& system, const Vector& state, double t);

  /// x is the comoving coordinate, and must lie outside the excision boundary.
  [[nodiscard]] waveform::Event interior(double x, double theta, double phi) const;
  /// x runs from 0 at the inner edge of the exterior towards 1 at null infinity.
  [[nodiscard]] waveform::Event exterior(double x, double theta, double phi);

 private:
  /// One column of radial functions for each column of the plan.
  using Values = Eigen::Array<double, waveform::radial_functions, Eigen::Dynamic>;
  [[nodiscard]] std::vector<waveform::Harmonic> harmonics(const Values& values) const;
  [[nodiscard]] const double* forcing(const System::Column& column) const {
    return column.forcing < 0 ? nullptr : forcings_[column.id].data();
  }

  const Plan* plan_;
  std::vector<coupling::QuadraticMetric> quadratic_;  // for each coupling
  System* system_ = nullptr;
  Matrix filter_;
  // With a filtered exterior. The lists have an entry for each column.
  Vector state_;
  std::vector<Vector> forcings_;
  std::vector<linear::InteriorJets> fields_;
};

}  // namespace tartini::parallel
