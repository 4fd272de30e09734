#include "tartini/spectral/small_matrix.hpp"

#include <cstring>

#include "tartini/support/registers.hpp"

namespace tartini::spectral {
namespace {

using Operands = std::span<const SmallMatrix::Operand>;

/// Multiplies `height` registers of rows by `batch` vectors, with all the sums in registers.
template <typename R, int height, int batch>
void multiply_tile(const Rows& transposed, std::pair<int, int> columns, int row,
                   const SmallMatrix::Operand* operands) {
  using Register = typename R::Type;
  constexpr int width = R::width;
  Register sum[batch][height];  // std::array would drop the vector attribute
#pragma GCC unroll 32
  for (int k = 0; k < batch * height; ++k) {
    sum[k / height][k % height] = Register{};
  }
  for (int j = columns.first; j < columns.second; ++j) {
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

template <typename R, int most_vectors>
void multiply(const Rows& transposed, std::span<const std::pair<int, int>> bands,
              Operands operands) {
  constexpr int width = R::width;
  constexpr int most_registers = 4;
  for (int row = 0, registers = 0; row < transposed.stride(); row += registers * width) {
    registers = next_piece((transposed.stride() - row) / width, most_registers);
    const std::pair columns(bands[row].first, bands[row + registers * width - 1].second);
    for (int first = 0, vectors = 0; first < count(operands); first += vectors) {
      vectors = next_piece(count(operands) - first, most_vectors);
      with_constant<most_registers>(registers, [&]<int height>() {
        with_constant<most_vectors>(vectors, [&]<int batch>() {
          multiply_tile<R, height, batch>(transposed, columns, row, &operands[first]);
        });
      });
    }
  }
}

}  // namespace

SmallMatrix::SmallMatrix(const Matrix& matrix)
    : rows_(static_cast<int>(matrix.rows())), columns_(static_cast<int>(matrix.cols())) {
  Rows transposed(columns_, rows_);
  for (int j = 0; j < columns_; ++j) {
    std::copy_n(matrix.col(j).data(), rows_, transposed[j]);
  }
  transposed_ = std::make_shared<const Rows>(std::move(transposed));

  std::vector bands(transposed_->stride(), std::pair(columns_, 0));
  for (int j = 0; j < columns_; ++j) {
    for (int i = 0; i < rows_; ++i) {
      if (matrix(i, j) != 0) {
        bands[i] = {std::min(bands[i].first, j), j + 1};
      }
    }
  }
  for (int i = 1, mirrored = count(bands) - 2; i < count(bands); ++i, --mirrored) {
    bands[i].second = std::max(bands[i].second, bands[i - 1].second);
    bands[mirrored].first = std::min(bands[mirrored].first, bands[mirrored + 1].first);
  }
  bands_ = std::make_shared<const decltype(bands)>(std::move(bands));
}

void SmallMatrix::apply(Operands operands) const {
  with_registers([&]<typename R>(R) {
    // As many vectors as leave room in the registers for a piece of the matrix.
    constexpr int most_vectors = R::width == 8 ? 6 : R::width == 4 ? 3 : R::width;
    multiply<R, most_vectors>(*transposed_, *bands_, operands);
  });
}

Array SmallMatrix::operator%(const Array& values) const {
  Array product(padded(rows_));
  apply(values.data(), product.data());
  product.conservativeResize(rows_);
  return product;
}

}  // namespace tartini::spectral
