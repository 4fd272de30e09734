#include "tartini/spectral/small_matrix.hpp"

#include <cstring>

namespace tartini::spectral {
namespace {

using Operands = std::span<const SmallMatrix::Operand>;

/// Multiplies `height` registers of rows by `batch` vectors, with all the sums in registers.
template <typename Register, int height, int batch>
void multiply_tile(const Rows& transposed, int columns, int row,
                   const SmallMatrix::Operand* operands) {
  constexpr int width = sizeof(Register) / sizeof(double);
  Register sum[batch][height];  // std::array would drop the vector attribute
#pragma GCC unroll 32
  for (int k = 0; k < batch * height; ++k) {
    sum[k / height][k % height] = Register{};
  }
  for (int j = 0; j < columns; ++j) {
    const auto* column = reinterpret_cast<const Register*>(transposed[j] + row);
#pragma GCC unroll 8
    for (int k = 0; k < batch; ++k) {
      const double value = operands[k].values[j];
#pragma GCC unroll 8
      for (int i = 0; i < height; ++i) {
        sum[k][i] += column[i] * value;
      }
    }
  }
#pragma GCC unroll 8
  for (int k = 0; k < batch; ++k) {
#pragma GCC unroll 8
    for (int i = 0; i < height; ++i) {
      std::memcpy(operands[k].product + row + i * width, &sum[k][i], sizeof(Register));
    }
  }
}

template <typename Register, int most_vectors>
void multiply(const Rows& transposed, int columns, Operands operands) {
  constexpr int width = sizeof(Register) / sizeof(double);
  constexpr int most_registers = 4;
  for (int row = 0, registers = 0; row < transposed.stride(); row += registers * width) {
    registers = next_piece((transposed.stride() - row) / width, most_registers);
    for (int first = 0, vectors = 0; first < count(operands); first += vectors) {
      vectors = next_piece(count(operands) - first, most_vectors);
      with_constant<most_registers>(registers, [&]<int height>() {
        with_constant<most_vectors>(vectors, [&]<int batch>() {
          multiply_tile<Register, height, batch>(transposed, columns, row, &operands[first]);
        });
      });
    }
  }
}

// The tile depends on how many registers there are, so each instruction set has its own function.
#ifdef TARTINI_DISPATCHES
[[gnu::target("arch=x86-64-v4"), gnu::flatten]] void multiply_avx512(const Rows& transposed,
                                                                     int columns,
                                                                     Operands operands) {
  multiply<double __attribute__((vector_size(64))), 6>(transposed, columns, operands);
}
[[gnu::target("arch=x86-64-v3"), gnu::flatten]] void multiply_avx2(const Rows& transposed,
                                                                   int columns, Operands operands) {
  multiply<double __attribute__((vector_size(32))), 3>(transposed, columns, operands);
}
#endif

}  // namespace

SmallMatrix::SmallMatrix(const Matrix& matrix)
    : rows_(static_cast<int>(matrix.rows())),
      columns_(static_cast<int>(matrix.cols())),
      transposed_(columns_, rows_) {
  for (int j = 0; j < columns_; ++j) {
    std::copy_n(matrix.col(j).data(), rows_, transposed_[j]);
  }
}

void SmallMatrix::apply(Operands operands) const {
#ifdef TARTINI_DISPATCHES
  if (__builtin_cpu_supports("x86-64-v4") != 0) {
    return multiply_avx512(transposed_, columns_, operands);
  }
  if (__builtin_cpu_supports("x86-64-v3") != 0) {
    return multiply_avx2(transposed_, columns_, operands);
  }
#endif
#ifdef TARTINI_SCALAR
  multiply<double, 1>(transposed_, columns_, operands);
#else
  multiply<double __attribute__((vector_size(16))), 2>(transposed_, columns_, operands);
#endif
}

Array SmallMatrix::operator%(const Array& values) const {
  Array product(padded(rows_));
  apply(values.data(), product.data());
  product.conservativeResize(rows_);
  return product;
}

}  // namespace tartini::spectral
