#pragma once

#include <functional>
#include <span>
#include <vector>

#include "tartini/spectral/polynomials.hpp"

namespace tartini::spectral {

/// Collocation nodes in 0 <= x <= 1. The last one is x = 1, the surface of the star.
///
/// In a ball, a field of "power" p is x^p times a polynomial in x^2. Its nodes are the
/// Gauss-Radau-Jacobi points in z = 2x^2 - 1 for the weight x^(2l), which gives the derivative a
/// summation-by-parts property for fields of power near l. None lies at the centre. In a shell the
/// nodes are Legendre-Lobatto points, fields are plain polynomials, and powers are ignored.
///
/// A layered grid is a ball with shells around it, each with a polynomial of its own. An edge has a
/// node of either layer, and the outer one lies at the next larger number, so that x ascends.
class Grid {
 public:
  struct Layer {
    double top;  ///< the x of its outer edge
    int nodes;
    /// A shell's polynomial is in a coordinate of which x is an exponential. Its nodes are closer
    /// at the top than at the bottom by exp(crowding).
    double crowding = 0;

    /// The fraction of the width at a value of that coordinate in [0, 1], and its derivative.
    [[nodiscard]] double fraction(double own) const;
    [[nodiscard]] double slope(double own) const;
    [[nodiscard]] double own_coordinate(double fraction) const;
  };

  static Grid ball(int nodes, int l);
  static Grid shell(int nodes);
  /// From the centre outwards. The last top must be 1.
  static Grid layered(std::span<const Layer> layers, int l);

  [[nodiscard]] bool has_centre() const { return has_centre_; }
  [[nodiscard]] int size() const { return count(x_); }
  [[nodiscard]] int l() const { return l_; }
  [[nodiscard]] const Array& x() const { return x_; }
  [[nodiscard]] int layers() const { return std::max(1, count(parts_)); }
  /// The first node of a layer, or the size for the number of layers.
  [[nodiscard]] int start(int layer) const;
  [[nodiscard]] double width(int layer) const;
  /// x^power in a ball, with x in units of its radius, and 1 in a shell.
  [[nodiscard]] Array envelope(int power) const { return envelope(power, x_); }
  [[nodiscard]] Array envelope(int power, const Array& x) const;
  /// The quadrature weight of the surface node.
  [[nodiscard]] double surface_weight() const { return edge_weight(layers() - 1, true); }
  /// That of the last node of a layer, or of the first node of a shell.
  [[nodiscard]] double edge_weight(int layer, bool is_top) const;
  /// The derivative of the logarithm of envelope(1).
  [[nodiscard]] Array envelope_slope() const;
  /// The matrix that acts on each layer as `block` says, given that layer as a grid of its own,
  /// in its own coordinate, and its number.
  [[nodiscard]] Matrix by_layers(const std::function<Matrix(const Grid&, int)>& block) const;

  [[nodiscard]] Matrix derivative(int power) const;
  [[nodiscard]] Matrix interpolation(int power, const Array& targets) const;
  /// The integral from each node to the surface. The power must not be negative.
  [[nodiscard]] Matrix integral_to_surface(int power) const;
  /// The weights of the integral over the whole grid.
  [[nodiscard]] Array quadrature(int power) const;
  /// From a field to the Chebyshev coefficients of its polynomial part.
  [[nodiscard]] Matrix to_spectrum(int power) const;
  /// Keeps the upper half of the spectrum of a field of power l, in the basis that is orthogonal
  /// for a density that vanishes like (1 - x)^surface_exponent.
  [[nodiscard]] Matrix high_pass(double surface_exponent) const;
  /// The same for any density, given at the nodes, and for all but the fraction `spared` of the
  /// spectrum. Both need a grid of one layer.
  [[nodiscard]] Matrix high_pass(const Array& density, double spared = 0.2) const;

 private:
  Grid(bool has_centre, int l, const Array& z);
  [[nodiscard]] double bottom(int layer) const { return layer > 0 ? layers_[layer - 1].top : 0; }
  /// The derivative of x with respect to a layer's own coordinate, at its nodes.
  [[nodiscard]] Array jacobian(int layer) const;
  [[nodiscard]] Matrix integrals_from(int power, const Array& starts) const;

  bool has_centre_;
  int l_;
  Interpolant polynomial_;  // of the first layer
  Array x_;
  // Both are empty for one layer.
  std::vector<Layer> layers_;
  std::vector<Grid> parts_;
};

}  // namespace tartini::spectral
