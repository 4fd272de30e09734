#pragma once

#include <Eigen/Core>

#include "tartini/support/numbers.hpp"

namespace tartini {

using Array = Eigen::ArrayXd;
using Vector = Eigen::VectorXd;
using Matrix = Eigen::MatrixXd;
using ComplexVector = Eigen::VectorXcd;
using ComplexMatrix = Eigen::MatrixXcd;

/// A matrix applied to the values of a field.
inline Array operator%(const Matrix& matrix, const Array& values) {
  return matrix * values.matrix();
}

/// The matrix that multiplies a field by the given values.
inline Matrix diagonal(const Array& values) { return values.matrix().asDiagonal(); }

/// The last value of a field, which on every grid belongs to the surface of the star.
inline double at_surface(const Array& values) { return values[values.size() - 1]; }

}  // namespace tartini
