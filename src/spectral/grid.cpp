#include "tartini/spectral/grid.hpp"

#include <algorithm>

#include "tartini/support/linear_algebra.hpp"

namespace tartini::spectral {

double Grid::Layer::fraction(double own) const {
  return crowding == 0 ? own : std::expm1(-crowding * own) / std::expm1(-crowding);
}

double Grid::Layer::slope(double own) const {
  return crowding == 0 ? 1 : -crowding * std::exp(-crowding * own) / std::expm1(-crowding);
}

double Grid::Layer::own_coordinate(double fraction) const {
  return crowding == 0 ? fraction : -std::log1p(fraction * std::expm1(-crowding)) / crowding;
}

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

Grid Grid::layered(std::span<const Layer> layers, int l) {
  Grid grid = ball(layers.front().nodes, l);
  if (layers.size() == 1) {
    return grid;
  }
  std::vector<double> x;
  grid.layers_ = {layers.begin(), layers.end()};
  for (const Layer& layer : layers) {
    const double bottom = grid.bottom(count(grid.parts_));
    grid.parts_.push_back(bottom == 0 ? ball(layer.nodes, l) : shell(layer.nodes));
    for (const double own : grid.parts_.back().x()) {
      x.push_back(std::max(std::lerp(bottom, layer.top, layer.fraction(own)),
                           std::nextafter(bottom, layer.top)));
    }
    x.back() = layer.top;
  }
  grid.x_ = Eigen::Map<const Array>(x.data(), count(x));
  return grid;
}

int Grid::start(int layer) const {
  int node = parts_.empty() ? layer * size() : 0;
  for (int k = 0; k < std::min(layer, count(parts_)); ++k) {
    node += parts_[k].size();
  }
  return node;
}

double Grid::width(int layer) const {
  return parts_.empty() ? 1 : layers_[layer].top - bottom(layer);
}

Array Grid::jacobian(int layer) const {
  return parts_[layer].x().unaryExpr(
      [&](double own) { return width(layer) * layers_[layer].slope(own); });
}

Matrix Grid::by_layers(const std::function<Matrix(const Grid&, int)>& block) const {
  if (parts_.empty()) {
    return block(*this, 0);
  }
  Matrix result = Matrix::Zero(size(), size());
  for (int k = 0; k < layers(); ++k) {
    result.block(start(k), start(k), parts_[k].size(), parts_[k].size()) = block(parts_[k], k);
  }
  return result;
}

Array Grid::envelope_slope() const {
  return (x_ <= (has_centre_ ? width(0) : -1)).select(envelope(-1) / width(0), 0.0);
}

Array Grid::envelope(int power, const Array& x) const {
  if (!parts_.empty()) {
    return parts_[0].envelope(power, (x / width(0)).min(1));
  }
  return x.pow(static_cast<double>(has_centre_ ? power : 0));
}

double Grid::edge_weight(int layer, bool is_top) const {
  if (!parts_.empty()) {
    return width(layer) * layers_[layer].slope(is_top ? 1 : 0) * parts_[layer].surface_weight();
  }
  const double n = size();
  return 1 / (has_centre_ ? 2 * n * (n + l_ - 0.5) : n * (n - 1));
}

Matrix Grid::derivative(int power) const {
  if (!parts_.empty()) {
    return by_layers([&](const Grid& part, int k) -> Matrix {
      return jacobian(k).inverse().matrix().asDiagonal() * part.derivative(power);
    });
  }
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
  if (!parts_.empty()) {
    Matrix result = Matrix::Zero(targets.size(), size());
    for (int i = 0; i < count(targets); ++i) {
      const auto layer =
          std::ranges::lower_bound(layers_.begin(), layers_.end() - 1, targets[i], {}, &Layer::top);
      const auto k = static_cast<int>(layer - layers_.begin());
      const double own = layer->own_coordinate((targets[i] - bottom(k)) / width(k));
      result.row(i).segment(start(k), parts_[k].size()) =
          parts_[k].interpolation(power, Array::Constant(1, own));
    }
    return result;
  }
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

Matrix Grid::integral_to_surface(int power) const {
  if (parts_.empty()) {
    return integrals_from(power, x_);
  }
  Matrix result = by_layers([&](const Grid& part, int k) -> Matrix {
    return part.integral_to_surface(power) * jacobian(k).matrix().asDiagonal();
  });
  for (int k = 1; k < layers(); ++k) {
    const int nodes = parts_[k].size();
    result.block(0, start(k), start(k), nodes).rowwise() =
        result.row(start(k)).segment(start(k), nodes);
  }
  return result;
}

Array Grid::quadrature(int power) const {
  if (parts_.empty()) {
    return integrals_from(power, Array::Zero(1)).transpose();
  }
  Array weights(size());
  for (int k = 0; k < layers(); ++k) {
    weights.segment(start(k), parts_[k].size()) = jacobian(k) * parts_[k].quadrature(power);
  }
  return weights;
}

Matrix Grid::to_spectrum(int power) const {
  if (!parts_.empty()) {
    return by_layers([&](const Grid& part, int /*k*/) { return part.to_spectrum(power); });
  }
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

Matrix Grid::high_pass(const Array& density, double spared) const {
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
  const Array strength = Array::LinSpaced(size(), -spared / (1 - spared), 1).max(0).square();
  return weight.inverse().matrix().asDiagonal() * modes * strength.matrix().asDiagonal() *
         modes.transpose() * weight.matrix().asDiagonal();
}

}  // namespace tartini::spectral
