#pragma once

#include "tartini/support/arrays.hpp"

/// Polynomials given by their values at nodes in [-1, 1].
namespace tartini::spectral {

/// The zeros of the Jacobi polynomial P_n^(a, b), ascending.
Array jacobi_zeros(int n, double a, double b);

/// Column j holds P_j^(a, b) at the nodes.
Matrix jacobi_vandermonde(const Array& nodes, double a, double b);

Array legendre_lobatto_nodes(int n);
Array chebyshev_lobatto_nodes(int n);

struct Quadrature {
  Array nodes;
  Array weights;
};
Quadrature gauss_legendre(int n);

/// The interpolating polynomial of a set of nodes, in barycentric form.
class Interpolant {
 public:
  explicit Interpolant(Array nodes);

  [[nodiscard]] const Array& nodes() const { return nodes_; }
  /// Writes the value at z of each node's cardinal polynomial. z may lie outside the nodes.
  void cardinals(double z, double* values) const;
  /// From values at the nodes to values at the targets.
  [[nodiscard]] Matrix interpolation(const Array& targets) const;
  [[nodiscard]] Matrix derivative() const;
  /// From values at the nodes to Chebyshev coefficients.
  [[nodiscard]] Matrix to_chebyshev() const;

 private:
  Array nodes_;
  Array weights_;
};

}  // namespace tartini::spectral
