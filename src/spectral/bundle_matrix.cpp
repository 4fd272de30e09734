#include "spectral/bundle_matrix.hpp"

#include "tartini/support/registers.hpp"

namespace tartini::spectral {
namespace {

/// Multiplies `height` rows by one register of lanes of each bundle, with all sums in registers.
template <typename R, int height, int bundles>
void multiply_rows(const Matrix& matrix, int row, int lane, const BundleMatrix::Operand* operands,
                   const double* scale) {
  using Register = typename R::Type;
  Register sum[height * bundles];  // std::array would drop the vector attribute
#pragma GCC unroll 32
  for (int k = 0; k < height * bundles; ++k) {
    sum[k] = Register{};
  }
  const auto size = matrix.rows();
  const double* column = matrix.data() + row;
  for (Eigen::Index j = 0; j < size; ++j, column += size) {
#pragma GCC unroll 32
    for (int k = 0; k < height * bundles; ++k) {
      sum[k] += column[k / bundles] * R::at(operands[k % bundles].values + j * lanes + lane);
    }
  }
#pragma GCC unroll 32
  for (int k = 0; k < height * bundles; ++k) {
    R::at(operands[k % bundles].product + (row + k / bundles) * lanes + lane) =
        scale != nullptr ? sum[k] * scale[row + k / bundles] : sum[k];
  }
}

template <int bundles>
void multiply_bundles(const Matrix& matrix, std::array<BundleMatrix::Operand, bundles> operands,
                      const double* scale) {
  with_registers([&, operands, scale]<typename R>(R) {
    constexpr int most_rows = R::width == lanes ? 12 : R::width > 2 ? 12 / bundles : 4;
    const auto size = static_cast<int>(matrix.rows());
    for (int row = 0, rows = 0; row < size; row += rows) {
      rows = next_piece(size - row, most_rows);
      with_constant<most_rows>(rows, [&]<int height>() {
        for (int lane = 0; lane < lanes; lane += R::width) {
          multiply_rows<R, height, bundles>(matrix, row, lane, operands.data(), scale);
        }
      });
    }
  });
}

}  // namespace

void BundleMatrix::apply(Operand only, const double* scale) const {
  multiply_bundles<1>(matrix_, {only}, scale);
}

void BundleMatrix::apply(Operand first, Operand second, const double* scale) const {
  multiply_bundles<2>(matrix_, {first, second}, scale);
}

}  // namespace tartini::spectral
