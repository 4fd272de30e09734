#pragma once

#include <vector>

#include "tartini/support/arrays.hpp"

/// Dense solvers from LAPACK, for setting a problem up. None is called while it is stepped.
namespace tartini {

/// The LU factors of a square matrix, whose rows are first scaled to equal size.
template <typename Scalar>
class Factorisation {
 public:
  using Dense = Eigen::Matrix<Scalar, Eigen::Dynamic, Eigen::Dynamic>;

  explicit Factorisation(Dense matrix);
  [[nodiscard]] Dense solve(const Dense& right) const;

 private:
  Dense factors_;
  Vector row_scale_;
  std::vector<int> pivots_;
};

/// The x that makes |matrix x - right| least, for a matrix of full column rank.
ComplexVector least_squares(ComplexMatrix matrix, ComplexVector right);

ComplexVector eigenvalues(Matrix matrix);

struct Eigenpair {
  Complex value;
  ComplexVector vector;
};

/// The eigenpair nearest to a guess, by inverse iteration. The vector has unit length.
Eigenpair nearest_eigenpair(const Matrix& matrix, Complex guess);

/// Keeps a threaded BLAS from competing with the MPI ranks for their cores.
void use_one_blas_thread();

}  // namespace tartini
