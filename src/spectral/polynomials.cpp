#include "tartini/spectral/polynomials.hpp"

#include <algorithm>
#include <boost/math/special_functions/jacobi.hpp>
#include <cmath>
#include <utility>

#include "tartini/support/linear_algebra.hpp"

namespace tartini::spectral {

Array jacobi_zeros(int n, double a, double b) {
  // The eigenvalues of the recurrence (Golub and Welsch), polished by Newton's method.
  Matrix recurrence = Matrix::Zero(n, n);
  for (int k = 0; k < n; ++k) {
    const double s = 2 * k + a + b;
    recurrence(k, k) = k == 0 ? (b - a) / (s + 2) : (b * b - a * a) / (s * (s + 2));
    if (k > 0) {
      recurrence(k, k - 1) = 2 / s * std::sqrt(k * (k + a) * (k + b) * (k + a + b) / (s * s - 1));
      recurrence(k - 1, k) = recurrence(k, k - 1);
    }
  }
  Array zeros = eigenvalues(recurrence).real();
  std::sort(zeros.begin(), zeros.end());
  for (double& z : zeros) {
    using Long = long double;
    z = static_cast<double>(z - boost::math::jacobi<Long>(n, a, b, z) /
                                    boost::math::jacobi_prime<Long>(n, a, b, z));
  }
  return zeros;
}

Matrix jacobi_vandermonde(const Array& nodes, double a, double b) {
  Matrix values(nodes.size(), nodes.size());
  for (int j = 0; j < count(nodes); ++j) {
    values.col(j) = nodes.unaryExpr([&](double z) { return boost::math::jacobi(j, a, b, z); });
  }
  return values;
}

Array legendre_lobatto_nodes(int n) {
  Array nodes(n);
  nodes << -1, jacobi_zeros(n - 2, 1, 1), 1;
  return nodes;
}

Array chebyshev_lobatto_nodes(int n) { return Array::LinSpaced(n, -pi / 2, pi / 2).sin(); }

Quadrature gauss_legendre(int n) {
  const Array nodes = jacobi_zeros(n, 0, 0);
  const auto weight = [n](double z) {
    return 2 / ((1 - z * z) * square(boost::math::jacobi_prime(n, 0.0, 0.0, z)));
  };
  return {nodes, nodes.unaryExpr(weight)};
}

Interpolant::Interpolant(Array nodes) : nodes_(std::move(nodes)), weights_(nodes_.size()) {
  for (int j = 0; j < count(nodes_); ++j) {
    long double product = 1;
    for (int k = 0; k < count(nodes_); ++k) {
      product *= k == j ? 2 : 2 * (static_cast<long double>(nodes_[j]) - nodes_[k]);
    }
    weights_[j] = static_cast<double>(1 / product);
  }
}

void Interpolant::cardinals(double z, double* values) const {
  Eigen::Map<Array> result(values, nodes_.size());
  if ((nodes_ == z).any()) {
    result = (nodes_ == z).cast<double>();
    return;
  }
  result = weights_ / (z - nodes_);
  // The sum is the more accurate normalisation, except that it cancels where nodes are few or none.
  const double sum = result.sum();
  result *= result.abs().sum() < 20 * std::abs(sum) ? 1 / sum : (2 * (z - nodes_)).prod();
}

Matrix Interpolant::interpolation(const Array& targets) const {
  Matrix transposed(nodes_.size(), targets.size());
  for (int i = 0; i < count(targets); ++i) {
    cardinals(targets[i], transposed.col(i).data());
  }
  return transposed.transpose();
}

Matrix Interpolant::derivative() const {
  const int n = count(nodes_);
  Matrix result(n, n);
  for (int i = 0; i < n; ++i) {
    long double sum = 0;
    long double diagonal = 0;
    for (int j = 0; j < n; ++j) {
      result(i, j) = i == j ? 0 : weights_[j] / (weights_[i] * (nodes_[i] - nodes_[j]));
      sum += result(i, j);
      diagonal += i == j ? 0 : 1 / (static_cast<long double>(nodes_[i]) - nodes_[j]);
    }
    // A row that sums to zero is the more accurate, unless its entries are huge, as they are near
    // the centre for a high l.
    result(i, i) = static_cast<double>(result.row(i).lpNorm<1>() < 10 * n * n ? -sum : diagonal);
  }
  return result;
}

Matrix Interpolant::to_chebyshev() const {
  const int n = count(nodes_);
  const Array angles = (Array::LinSpaced(n, 0, n - 1) + 0.5) * pi / n;
  Matrix transform(n, n);
  for (int k = 0; k < n; ++k) {
    transform.row(k) = (k * angles).cos() * ((k == 0 ? 1.0 : 2.0) / n);
  }
  return transform * interpolation(angles.cos());
}

}  // namespace tartini::spectral
