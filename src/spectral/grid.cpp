#include "tartini/spectral/grid.hpp"

#include "tartini/support/linear_algebra.hpp"

namespace tartini::spectral {

Grid::Grid(bool has_centre, int l, const Array& z)
    : has_centre_(has_centre), l_(l), polynomial_(z), x_((1 + z) / 2) {
  if (has_centre) {
    x_ = x_.sqrt();
  }
}

Grid Grid::ball(int nodes, int l) {
  Array z(nodes);
  z << jacobi_zeros(nodes - 1, 1, l - 0.5), 1;
  return {true, l, z};
}

Grid Grid::shell(int nodes) { return {false, 0, legendre_lobatto_nodes(nodes)}; }

Array Grid::envelope(int power, const Array& x) const {
  return x.pow(static_cast<double>(has_centre_ ? power : 0));
}

double Grid::surface_weight() const {
  const double n = size();
  return 1 / (has_centre_ ? 2 * n * (n + l_ - 0.5) : n * (n - 1));
}

Matrix Grid::derivative(int power) const {
  if (!has_centre_) {
    return 2 * polynomial_.derivative();
  }
  const Array scale = envelope(power);
  Matrix result = (4 * x_ * scale).matrix().asDiagonal() * polynomial_.derivative() *
                  scale.inverse().matrix().asDiagonal();
  result.diagonal().array() += power / x_;
  return result;
}

Matrix Grid::interpolation(int power, const Array& targets) const {
  const Array z = 2 * (has_centre_ ? Array(targets.square()) : targets) - 1;
  return envelope(power, targets).matrix().asDiagonal() * polynomial_.interpolation(z) *
         envelope(-power).matrix().asDiagonal();
}

Matrix Grid::integrals_from(int power, const Array& starts) const {
  const auto [nodes, weights] = gauss_legendre(size() + power / 2 + 1);
  Matrix result(starts.size(), size());
  for (int i = 0; i < count(starts); ++i) {
    const double half_width = (1 - starts[i]) / 2;
    result.row(i) = half_width * weights.matrix().transpose() *
                    interpolation(power, starts[i] + half_width * (1 + nodes));
  }
  return result;
}

Matrix Grid::integral_to_surface(int power) const { return integrals_from(power, x_); }

Array Grid::quadrature(int power) const {
  return integrals_from(power, Array::Zero(1)).transpose();
}

Matrix Grid::to_spectrum(int power) const {
  return polynomial_.to_chebyshev() * envelope(-power).matrix().asDiagonal();
}

Matrix Grid::high_pass(double surface_exponent) const {
  Matrix modes =
      envelope(l_).matrix().asDiagonal() *
      jacobi_vandermonde(polynomial_.nodes(), surface_exponent, has_centre_ ? l_ - 0.5 : 0);
  modes.colwise().normalize();
  const Array strength = Array::LinSpaced(size(), -1, 1).max(0).square();
  return modes * strength.matrix().asDiagonal() *
         Factorisation<double>(modes).solve(Matrix::Identity(size(), size()));
}

Matrix Grid::high_pass(const Array& density) const {
  Array weight = (density * quadrature(2 * l_)).abs().sqrt();
  weight = weight.max(1e-12 * weight.maxCoeff());
  Matrix modes(size(), size());  // times the weight, and so orthonormal
  Vector next = weight * envelope(l_);
  for (int k = 0; k < size(); ++k) {
    for (int j = 0; j < 2 * k; ++j) {  // Gram and Schmidt, twice
      next -= modes.col(j % k).dot(next) * modes.col(j % k);
    }
    modes.col(k) = next.normalized();
    next = polynomial_.nodes() * modes.col(k).array();
  }
  const Array strength = Array::LinSpaced(size(), -0.25, 1).max(0).square();
  return weight.inverse().matrix().asDiagonal() * modes * strength.matrix().asDiagonal() *
         modes.transpose() * weight.matrix().asDiagonal();
}

}  // namespace tartini::spectral
