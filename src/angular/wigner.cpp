#include "tartini/angular/wigner.hpp"

#include <algorithm>
#include <boost/math/special_functions/binomial.hpp>
#include <boost/math/special_functions/jacobi.hpp>
#include <boost/multiprecision/cpp_bin_float.hpp>
#include <cmath>
#include <stdexcept>
#include <vector>

namespace tartini::angular {
namespace {

/// Racah's sum alternates, and loses up to 40 digits at the largest multipoles.
using Wide = boost::multiprecision::cpp_bin_float_100;

const Wide& factorial(int n) {
  static const std::vector<Wide> table = [] {
    std::vector<Wide> values{1};
    for (int k = 1; k <= 3 * max_multipole + 1; ++k) {
      values.emplace_back(values.back() * k);
    }
    return values;
  }();
  return table.at(n);
}

}  // namespace

double clebsch_gordan(int l1, int m1, int l2, int m2, int l) {
  if (std::max({l1, l2, l}) > max_multipole) {
    throw std::domain_error("a multipole is beyond angular::max_multipole");
  }
  const int m = m1 + m2;
  if (std::abs(m1) > l1 || std::abs(m2) > l2 || std::abs(m) > l || l < std::abs(l1 - l2) ||
      l > l1 + l2) {
    return 0;
  }
  const int first = std::max({0, l2 - l - m1, l1 - l + m2});
  const int last = std::min({l1 + l2 - l, l1 - m1, l2 + m2});
  const Wide leading =
      parity_sign(first) / (factorial(first) * factorial(l1 + l2 - l - first) *
                            factorial(l1 - m1 - first) * factorial(l2 + m2 - first) *
                            factorial(l - l2 + m1 + first) * factorial(l - l1 - m2 + first));
  Wide term = 1;
  Wide sum = 1;
  Wide largest = 1;
  for (int k = first; k < last; ++k) {
    term *= -(l1 + l2 - l - k) * (l1 - m1 - k) * (l2 + m2 - k);
    term /= (k + 1) * (l - l2 + m1 + k + 1) * (l - l1 - m2 + k + 1);
    sum += term;
    largest = std::max(largest, abs(term));
  }
  if (abs(sum) < 1e-80 * largest) {
    return 0;  // the terms cancel exactly
  }
  const Wide norm = (2 * l + 1) * factorial(l + l1 - l2) * factorial(l - l1 + l2) *
                    factorial(l1 + l2 - l) / factorial(l1 + l2 + l + 1) * factorial(l + m) *
                    factorial(l - m) * factorial(l1 - m1) * factorial(l1 + m1) *
                    factorial(l2 - m2) * factorial(l2 + m2);
  sum *= leading;
  const double size = std::sqrt(static_cast<double>(norm * sum * sum));
  return sum < 0 ? -size : size;
}

double wigner_3j(int l1, int l2, int l3, int m1, int m2, int m3) {
  if (m1 + m2 + m3 != 0) {
    return 0;
  }
  return parity_sign(l1 - l2 - m3) * clebsch_gordan(l1, m1, l2, m2, l3) / std::sqrt(2 * l3 + 1);
}

double wigner_d(int l, int m, int n, double beta) {
  const int degree = l - std::max(std::abs(m), std::abs(n));
  if (degree < 0) {
    return 0;
  }
  const int a = std::abs(m - n);
  const int b = std::abs(m + n);
  const auto choose = [](int total, int part) {
    return boost::math::binomial_coefficient<double>(total, part);
  };
  const double norm = std::sqrt(choose(2 * l - degree, degree + a) / choose(degree + b, b));
  return (m > n ? parity_sign(a) : 1) * norm * std::pow(std::sin(beta / 2), a) *
         std::pow(std::cos(beta / 2), b) *
         boost::math::jacobi<double>(degree, a, b, std::cos(beta));
}

Complex spin_harmonic(int s, int l, int m, double theta, double phi) {
  const double size = std::sqrt((2 * l + 1) / (4 * pi)) * wigner_d(l, m, -s, theta);
  return parity_sign(s) * size * std::polar(1.0, m * phi);
}

}  // namespace tartini::angular
