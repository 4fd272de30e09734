#pragma once

#include "tartini/support/arrays.hpp"
#include "tartini/support/simd.hpp"

namespace tartini::spectral {

/// A square matrix for bundles: `lanes` vectors side by side, so that a vector register holds one
/// entry of each. What becomes of a vector does not depend on its neighbours, bit for bit.
class BundleMatrix {
 public:
  BundleMatrix() = default;
  explicit BundleMatrix(Matrix matrix) : matrix_(std::move(matrix)) {}

  /// An aligned bundle, and room for its product.
  struct Operand {
    const double* values;
    double* product;
  };
  /// Each row of a product is multiplied by its entry of `scale`, unless that is null.
  void apply(Operand only, const double* scale = nullptr) const;
  /// Two at once share the loads of the matrix.
  void apply(Operand first, Operand second, const double* scale = nullptr) const;

 private:
  Matrix matrix_;
};

}  // namespace tartini::spectral
