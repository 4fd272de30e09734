#include "tartini/angular/wigner.hpp"

#include <algorithm>
#include <boost/math/special_functions/binomial.hpp>
#include <boost/math/special_functions/jacobi.hpp>
#include <boost/multiprecision/cpp_int.hpp>
#include <cmath>
#include <stdexcept>
#include <vector>

namespace tartini::angular {
namespace {

/// Racah's sum alternates, and would lose up to 40 digits at the largest multipoles. Written with
/// binomial coefficients it is an integer below 2^(l1 + l2 + l), and so exact.
using Wide = boost::multiprecision::int512_t;
static_assert(3 * max_multipole < 511);

struct Binomial {
  Wide exact;
  long double rounded;
};

const Binomial& binomial(int n, int k) {
  static const auto triangle = [] {
    std::vector<std::vector<Binomial>> rows;
    for (int total = 0; total <= 3 * max_multipole + 1; ++total) {
      std::vector<Binomial> row(total / 2 + 1, {1, 1});
      for (int part = 1; 2 * part <= total; ++part) {
        const Binomial& left = rows.back()[part - 1];
        const Binomial& right = rows.back()[std::min(part, total - 1 - part)];
        row[part] = {left.exact + right.exact, left.rounded + right.rounded};
      }
      rows.push_back(std::move(row));
    }
    return rows;
  }();
  return triangle.at(n).at(std::min(k, n - k));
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
  const int excess = l1 + l2 - l;
  Wide sum = 0;
  for (int k = first; k <= last; ++k) {
    sum += parity_sign(k) * binomial(excess, k).exact * binomial(l1 - l2 + l, l1 - m1 - k).exact *
           binomial(l2 - l1 + l, l2 + m2 - k).exact;
  }
  const auto root = [](int n, int k) { return std::sqrt(binomial(n, k).rounded); };
  return static_cast<double>(sum.convert_to<long double>() / root(l1 + l2 + l + 1, excess) /
                             root(2 * l, l - m) * (root(2 * l1, excess) / root(2 * l1, l1 - m1)) *
                             (root(2 * l2, excess) / root(2 * l2, l2 - m2)));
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
