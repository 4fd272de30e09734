#pragma once

#include <array>
#include <memory>
#include <span>
#include <utility>
#include <vector>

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

  /// A vector, and room for its product with the padded number of rows.
  struct Operand {
    const double* values;
    double* product;
  };
  /// Several vectors at once cost much less than one after another, because they share the loads of
  /// the matrix.
  void apply(std::span<const Operand> operands) const;
  void apply(const double* values, double* product) const {
    apply(std::array{Operand{values, product}});
  }
  [[nodiscard]] Array operator%(const Array& values) const;

 private:
  int rows_ = 0;
  int columns_ = 0;
  std::shared_ptr<const Rows> transposed_;  // copies share it, and so its place in the cache
  /// For each row, the columns outside which it is zero, as in a grid of layers. Both ends ascend.
  std::shared_ptr<const std::vector<std::pair<int, int>>> bands_;
};

}  // namespace tartini::spectral
