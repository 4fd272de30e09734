#pragma once

#include "tartini/support/arrays.hpp"

/// Solvers for real matrices and complex vectors.
namespace tartini {

using RowMajor = Eigen::Matrix<double, Eigen::Dynamic, Eigen::Dynamic, Eigen::RowMajor>;

/// As least_squares, in a quarter of the time.
ComplexVector real_least_squares(Matrix matrix, const ComplexVector& right);

/// The systems (shift - matrix) x = right, for many shifts. The matrix is brought to Hessenberg
/// form once, after which a shift costs n^2 operations and not n^3 (Laub, 1981).
class ShiftedSystems {
 public:
  explicit ShiftedSystems(Matrix matrix);

  [[nodiscard]] ComplexVector solve(Complex shift, const ComplexVector& right) const;
  /// In half the time, with errors in proportion to the largest unknown. It is for a caller that
  /// refines the solution itself.
  [[nodiscard]] ComplexVector solve_roughly(Complex shift, const ComplexVector& right) const;
  /// The y with y^T matrix = value y^T, for a value that is an eigenvalue to rounding.
  [[nodiscard]] ComplexVector left_eigenvector(Complex value) const;

 private:
  template <typename Factors>
  [[nodiscard]] ComplexVector roughly(const Factors& factors, const ComplexVector& right) const;

  // matrix_ = diag(scale_) basis_ hessenberg_ basis_^T / diag(scale_)
  RowMajor matrix_, hessenberg_, basis_, transposed_;  // the last is basis_^T
  Vector scale_;
};

}  // namespace tartini
