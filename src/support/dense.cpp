#include "support/dense.hpp"

#include <array>
#include <vector>

#include "support/lapack.hpp"
#include "tartini/support/simd.hpp"

namespace tartini {
namespace {

/// A complex vector in two parts, which suits the vector instructions.
struct Split {
  Vector re, im;

  explicit Split(const ComplexVector& values) : re(values.real()), im(values.imag()) {}
  [[nodiscard]] Complex operator[](int i) const { return {re[i], im[i]}; }
};

/// The sums of a row times each of two vectors, as the parts of one number.
TARTINI_KERNEL Complex dot_both(const double* row, const double* re, const double* im, int length) {
  std::array<double, lanes> of_re{};
  std::array<double, lanes> of_im{};
  int i = 0;
  for (; i + lanes <= length; i += lanes) {
    for (int k = 0; k < lanes; ++k) {
      of_re[k] += row[i + k] * re[i + k];
      of_im[k] += row[i + k] * im[i + k];
    }
  }
  Complex sum = 0;
  for (int k = 0; k < lanes; ++k) {
    sum += Complex(of_re[k], of_im[k]);
  }
  for (; i < length; ++i) {
    sum += row[i] * Complex(re[i], im[i]);
  }
  return sum;
}

/// (re, im) becomes `own` times itself plus `other` times a real row.
TARTINI_KERNEL void combine(Complex own, Complex other, const double* row, double* re, double* im,
                            int length) {
  TARTINI_INDEPENDENT
  for (int i = 0; i < length; ++i) {
    const double real = own.real() * re[i] - own.imag() * im[i] + other.real() * row[i];
    im[i] = own.real() * im[i] + own.imag() * re[i] + other.imag() * row[i];
    re[i] = real;
  }
}

ComplexVector times(const RowMajor& matrix, const ComplexVector& x) {
  const Split parts(x);
  ComplexVector product(matrix.rows());
  for (int i = 0; i < count(product); ++i) {
    product[i] = dot_both(&matrix(i, 0), parts.re.data(), parts.im.data(), count(x));
  }
  return product;
}

/// Gaussian elimination of a Hessenberg matrix minus a shift, in which a row can only change places
/// with the next. All rows but the one that is being reduced are thus still real. Only the latest
/// object of a thread can solve.
class HessenbergFactors {
 public:
  HessenbergFactors(const RowMajor& matrix, Complex shift) : n_(static_cast<int>(matrix.rows())) {
    re_.resize(n_, n_);
    im_.resize(n_, n_);
    Split left(matrix.row(0).transpose().cast<Complex>());  // the row that is being reduced
    const auto subtract = [&](int i, Complex value) {
      left.re[i] -= value.real();
      left.im[i] -= value.imag();
    };
    subtract(0, shift);
    for (int k = 0; k < n_; ++k) {
      const int rest = n_ - k;
      const double below = rest > 1 ? matrix(k + 1, k) : 0;
      const bool swaps = square(below) > std::norm(left[k]);
      const Complex multiple = swaps ? left[k] / below : below / left[k];
      if (swaps) {
        re_.row(k).tail(rest) = matrix.row(k + 1).tail(rest);
        im_.row(k).tail(rest).setZero();
        re_(k, k + 1) -= shift.real();
        im_(k, k + 1) -= shift.imag();
      } else {
        re_.row(k).tail(rest) = left.re.tail(rest);
        im_.row(k).tail(rest) = left.im.tail(rest);
      }
      if (rest > 1) {
        const Complex of_next = swaps ? -multiple : 1;
        combine(swaps ? 1 : -multiple, of_next, &matrix(k + 1, k + 1), &left.re[k + 1],
                &left.im[k + 1], rest - 1);
        subtract(k + 1, of_next * shift);
        steps_.push_back({swaps, multiple});
      }
    }
  }

  [[nodiscard]] ComplexVector solve(ComplexVector x) const {
    for (int k = 0; k < count(steps_); ++k) {
      if (steps_[k].swaps) {
        std::swap(x[k], x[k + 1]);
      }
      x[k + 1] -= steps_[k].multiple * x[k];
    }
    Split known(ComplexVector::Zero(n_));
    for (int k = n_ - 1; k >= 0; --k) {
      const auto with = [&](const RowMajor& part) {
        return dot_both(&part(k, k), &known.re[k], &known.im[k], n_ - k);
      };
      x[k] = (x[k] - with(re_) - Complex(0, 1) * with(im_)) / Complex(re_(k, k), im_(k, k));
      known.re[k] = x[k].real();
      known.im[k] = x[k].imag();
    }
    return x;
  }

 private:
  struct Step {
    bool swaps;
    Complex multiple;
  };

  int n_;
  // The upper triangle. Memory that is asked for anew would take longer to touch than to fill.
  inline static thread_local RowMajor re_, im_;
  std::vector<Step> steps_;
};

}  // namespace

ComplexVector real_least_squares(Matrix matrix, const ComplexVector& right) {
  const auto rows = static_cast<int>(matrix.rows());
  const auto columns = static_cast<int>(matrix.cols());
  Matrix parts(rows, 2);
  parts << right.real(), right.imag();
  require_success(LAPACKE_dgels(LAPACK_COL_MAJOR, 'N', rows, columns, 2, matrix.data(), rows,
                                parts.data(), rows),
                  "a least-squares solve");
  return parts.col(0).head(columns) + Complex(0, 1) * parts.col(1).head(columns);
}

ShiftedSystems::ShiftedSystems(Matrix matrix) : matrix_(matrix), scale_(matrix.rows()) {
  const int n = count(scale_);
  const char* task = "a reduction to Hessenberg form";
  int first = 1;
  int last = n;
  require_success(
      LAPACKE_dgebal(LAPACK_COL_MAJOR, 'S', n, matrix.data(), n, &first, &last, scale_.data()),
      task);
  Vector reflectors(n);
  require_success(LAPACKE_dgehrd(LAPACK_COL_MAJOR, n, 1, n, matrix.data(), n, reflectors.data()),
                  task);
  hessenberg_ = matrix;  // what lies below its subdiagonal is never read
  require_success(LAPACKE_dorghr(LAPACK_COL_MAJOR, n, 1, n, matrix.data(), n, reflectors.data()),
                  task);
  basis_ = matrix;
  transposed_ = matrix.transpose();
}

template <typename Factors>
ComplexVector ShiftedSystems::roughly(const Factors& factors, const ComplexVector& right) const {
  const ComplexVector reduced = times(transposed_, -right.array() / scale_.array());
  return scale_.asDiagonal() * times(basis_, factors.solve(reduced));
}

ComplexVector ShiftedSystems::solve_roughly(Complex shift, const ComplexVector& right) const {
  return roughly(HessenbergFactors(hessenberg_, shift), right);
}

ComplexVector ShiftedSystems::solve(Complex shift, const ComplexVector& right) const {
  const HessenbergFactors factors(hessenberg_, shift);
  // The reduction spreads the rounding error of the large unknowns over the small ones. One step of
  // refinement takes that back (Skeel, 1980).
  const ComplexVector x = roughly(factors, right);
  return x + roughly(factors, right - shift * x + times(matrix_, x));
}

ComplexVector ShiftedSystems::left_eigenvector(Complex value) const {
  // With its indices reversed, the transpose has Hessenberg form too. The shift is never singular.
  const HessenbergFactors factors(hessenberg_.transpose().reverse(), value * (1 + 1e-10));
  ComplexVector y = ComplexVector::Ones(count(scale_));
  for (int iteration = 0; iteration < 3; ++iteration) {
    y = factors.solve(y).normalized();
  }
  return times(basis_, y.reverse()).array() / scale_.array();
}

}  // namespace tartini
