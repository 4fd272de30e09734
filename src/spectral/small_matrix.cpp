#include "tartini/spectral/small_matrix.hpp"

#include <array>

namespace tartini::spectral {

SmallMatrix::SmallMatrix(const Matrix& matrix)
    : columns_(static_cast<int>(matrix.cols())),
      transposed_(columns_, static_cast<int>(matrix.rows())) {
  for (int j = 0; j < columns_; ++j) {
    std::copy_n(matrix.col(j).data(), matrix.rows(), transposed_[j]);
  }
}

TARTINI_KERNEL void SmallMatrix::apply(const double* values, double* product) const {
  for_each_block(transposed_.stride(), [&]<int width>(int offset) {
    std::array<double, width> sum{};
    for (int j = 0; j < columns_; ++j) {
      const double* column = transposed_[j] + offset;
      for (int i = 0; i < width; ++i) {
        sum[i] += column[i] * values[j];
      }
    }
    std::copy(sum.begin(), sum.end(), product + offset);
  });
}

}  // namespace tartini::spectral
