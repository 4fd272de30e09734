#include <algorithm>

#include "tartini/linear/spectrum.hpp"
#include "tartini/support/linear_algebra.hpp"

namespace tartini::linear {
namespace {

/// The operator whose eigenvalues are the squared frequencies. With X the change of an element's
/// areal radius and G = r W, the linearised Misner-Sharp equations are
///
///   D = -2X/r - (X' - nu X)/G,
///   -omega^2 X / a^2 = (nu^2 + 2 nu W + 2m/r^3) X + G ((nu - A) D - (c2 D)') - 4 pi r w c2 D.
Matrix radial_operator(const History& history, int nodes) {
  using enum background::Quantity;
  const auto grid = spectral::Grid::ball(nodes, 0);
  background::Sampler sampler(history, Phase::whole, grid.x());
  sampler.set_time(0);
  const auto at = [&](background::Quantity quantity) { return sampler.array(quantity); };
  const Array G = at(r) * at(W);
  const Matrix D =
      diagonal(at(nu) / G - 2 / at(r)) - diagonal(1 / (G * at(b))) * grid.derivative(1);
  const Matrix force = diagonal(at(nu) * (at(nu) + 2 * at(W)) + 2 * at(m) / at(r).cube()) +
                       (diagonal(G * (at(nu) - at(A)) - 4 * pi * at(r) * at(w) * at(c2)) -
                        diagonal(G / at(b)) * grid.derivative(0) * diagonal(at(c2))) *
                           D;
  Matrix system = diagonal(-at(a).square()) * force;
  if (history.surface.has_sound) {  // D = 0 at the surface gives X there
    const int last = nodes - 1;
    system =
        (system - system.col(last) * D.row(last) / D(last, last)).topLeftCorner(last, last).eval();
  }
  return system;
}

int sign_changes(const ComplexVector& mode) {
  const Array real = (mode / mode[mode.size() - 1]).real();
  return static_cast<int>((real.head(real.size() - 1) * real.tail(real.size() - 1) < 0).count());
}

int radial_nodes(const History& history) {
  return std::clamp(history.segments.front().nodes, 32, 96);
}

}  // namespace

spectral::Series radial_shape(const History& history, const Eigenmode& mode) {
  const int nodes = radial_nodes(history);
  const ComplexVector X =
      nearest_eigenpair(radial_operator(history, nodes), square(mode.omega)).vector;
  const Vector terms = spectral::Grid::ball(nodes, 0).to_spectrum(1) * (X / X[nodes - 1]).real();
  return {{terms.begin(), terms.end()}};
}

std::vector<Eigenmode> radial_spectrum(const History& history) {
  if (history.interfaces() > 0) {
    return spectrum(history, {0, Parity::polar});
  }
  const int nodes = radial_nodes(history);
  const ComplexVector coarse = eigenvalues(radial_operator(history, nodes * 3 / 4)).cwiseSqrt();
  const Matrix fine = radial_operator(history, nodes);
  ComplexVector squares = eigenvalues(fine);
  std::sort(squares.begin(), squares.end(),
            [](Complex a, Complex b) { return a.real() < b.real(); });
  const double free_fall = std::sqrt(history.mass / cube(history.globals(Phase::whole, 0).radius));
  std::vector<Eigenmode> modes;
  for (const Complex value : squares) {
    // A grid has a few eigenvalues of its own. A mode is on both, and has as many nodes as its
    // order.
    const Complex omega = std::sqrt(Complex(value.real()));
    const double error = (coarse.array() - omega).abs().minCoeff();
    const int k = count(modes);
    // It is the square that converges, also where it passes through zero.
    const double square_error = (coarse.array().square() - value.real()).abs().minCoeff();
    if (k < 10 &&
        square_error < (k == 0 ? 2e-2 : 2e-3) * std::max(std::abs(value), square(free_fall)) &&
        sign_changes(nearest_eigenpair(fine, value.real()).vector) == k) {
      modes.push_back({k == 0 ? "F" : "H" + std::to_string(k), omega, error,
                       Eigenmode::Family::radial, k, omega.imag() != 0 ? error : 0});
    }
  }
  return modes;
}

}  // namespace tartini::linear
