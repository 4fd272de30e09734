#pragma once

#include "tartini/spectral/polynomials.hpp"

namespace tartini::spectral {

/// Collocation nodes in 0 <= x <= 1. The last one is x = 1, the surface of the star.
///
/// In a ball, a field of "power" p is x^p times a polynomial in x^2. Its nodes are the
/// Gauss-Radau-Jacobi points in z = 2x^2 - 1 for the weight x^(2l), which gives the derivative a
/// summation-by-parts property for fields of power near l. None lies at the centre. In a shell the
/// nodes are Legendre-Lobatto points, fields are plain polynomials, and powers are ignored.
class Grid {
 public:
  static Grid ball(int nodes, int l);
  static Grid shell(int nodes);

  [[nodiscard]] bool has_centre() const { return has_centre_; }
  [[nodiscard]] int size() const { return count(x_); }
  [[nodiscard]] int l() const { return l_; }
  [[nodiscard]] const Array& x() const { return x_; }
  /// x^power in a ball, and 1 in a shell.
  [[nodiscard]] Array envelope(int power) const { return envelope(power, x_); }
  [[nodiscard]] Array envelope(int power, const Array& x) const;
  /// The quadrature weight of the surface node.
  [[nodiscard]] double surface_weight() const;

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
  /// The same for any density, given at the nodes, and for all but the lowest fifth of the
  /// spectrum.
  [[nodiscard]] Matrix high_pass(const Array& density) const;

 private:
  Grid(bool has_centre, int l, const Array& z);
  [[nodiscard]] Matrix integrals_from(int power, const Array& starts) const;

  bool has_centre_;
  int l_;
  Interpolant polynomial_;
  Array x_;
};

}  // namespace tartini::spectral
