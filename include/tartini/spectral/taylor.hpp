#pragma once

#include <array>

namespace tartini::spectral {

/// A function near one point, as the first terms of its Taylor series.
struct Taylor {
  static constexpr int size = 4;
  std::array<double, size> terms{};

  // NOLINTNEXTLINE(google-explicit-constructor)
  Taylor(double value = 0, double slope = 0) : terms{value, slope} {}

  [[nodiscard]] double value() const { return terms[0]; }
  /// It has one correct term less.
  [[nodiscard]] Taylor derivative() const {
    Taylor result;
    for (int k = 1; k < size; ++k) {
      result.terms[k - 1] = k * terms[k];
    }
    return result;
  }

  friend Taylor operator+(Taylor a, const Taylor& b) {
    for (int k = 0; k < size; ++k) {
      a.terms[k] += b.terms[k];
    }
    return a;
  }
  friend Taylor operator*(const Taylor& a, const Taylor& b) {
    Taylor product;
    for (int k = 0; k < size; ++k) {
      for (int j = 0; j <= k; ++j) {
        product.terms[k] += a.terms[j] * b.terms[k - j];
      }
    }
    return product;
  }
  friend Taylor operator/(Taylor a, const Taylor& b) {
    for (int k = 0; k < size; ++k) {
      for (int j = 0; j < k; ++j) {
        a.terms[k] -= a.terms[j] * b.terms[k - j];
      }
      a.terms[k] /= b.terms[0];
    }
    return a;
  }
  friend Taylor operator-(const Taylor& a) { return a * -1; }
  friend Taylor operator-(const Taylor& a, const Taylor& b) { return a + -b; }
};

}  // namespace tartini::spectral
