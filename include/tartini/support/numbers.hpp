#pragma once

#include <complex>
#include <limits>
#include <numbers>

namespace tartini {

using Complex = std::complex<double>;
using std::numbers::pi;

/// Stands for a value that was not computed.
inline constexpr double not_a_number = std::numeric_limits<double>::quiet_NaN();
inline constexpr double infinity = std::numeric_limits<double>::infinity();

template <typename T>
constexpr T square(T x) {
  return x * x;
}

template <typename T>
constexpr T cube(T x) {
  return x * x * x;
}

/// (-1)^n
constexpr int parity_sign(int n) { return n % 2 == 0 ? 1 : -1; }

/// The size of a container, as the signed type that all indices have.
template <typename Container>
constexpr int count(const Container& container) {
  return static_cast<int>(container.size());
}

}  // namespace tartini
