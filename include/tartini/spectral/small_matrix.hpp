#pragma once

#include "tartini/support/arrays.hpp"
#include "tartini/support/simd.hpp"

namespace tartini::spectral {

/// A matrix that is applied at every stage of the evolution.
///
/// Each entry of a product is summed in one fixed order, however many vectors a rank holds. A
/// parent is therefore the same, bit for bit, on every rank that evolves it. A BLAS does not
/// promise that, and the derivatives in the sources would amplify the difference.
class SmallMatrix {
 public:
  SmallMatrix() = default;
  explicit SmallMatrix(const Matrix& matrix);

  /// `product` must have room for the padded number of rows.
  void apply(const double* values, double* product) const;

 private:
  int columns_ = 0;
  Rows transposed_;
};

}  // namespace tartini::spectral
