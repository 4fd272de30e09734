#pragma once

#include <functional>

#include "tartini/spectral/small_matrix.hpp"

namespace tartini::spectral {

/// A matrix of any size, in panels of rows that are each read in one sweep. Like a SmallMatrix, it
/// gives a vector the same product whatever the others are.
class PanelMatrix {
 public:
  PanelMatrix() = default;
  explicit PanelMatrix(const Matrix& matrix);
  [[nodiscard]] Matrix operator*(const Matrix& vectors) const;

 private:
  Eigen::Index rows_ = 0;
  std::vector<SmallMatrix> panels_;
};

/// The exact solution of du/dt = A u + drive(t) over a fixed length of time, for a constant A and a
/// drive that is a polynomial. It is found by doubling the time from a short one.
class Propagator {
 public:
  /// The length is so many ticks.
  static constexpr int ticks = 64;

  struct Problem {
    int size;
    std::function<Vector(const Vector&)> apply;  ///< A
    double spectral_radius;                      ///< of A, roughly
    double length;
    int terms;      ///< of the drive, in Legendre's polynomials; 0 for none
    Matrix probes;  ///< rows, whose products with u are wanted
    int samples;    ///< at so many equal intervals, a power of 2 up to `ticks`
  };
  explicit Propagator(const Problem& problem);

  /// Each column holds a state, and then each term of its drive. Returns the states at the end,
  /// each followed by its probes at the first sample, at the second, and so on.
  [[nodiscard]] Matrix advance(const Matrix& starts) const;
  /// The states after some ticks. Only for a problem without a drive.
  [[nodiscard]] Matrix after(int some_ticks, Matrix states) const;

 private:
  Eigen::Index size_;
  PanelMatrix whole_;                 // but for the identity
  std::vector<PanelMatrix> changes_;  // of the state in 1, 2, 4, ... ticks
};

}  // namespace tartini::spectral
