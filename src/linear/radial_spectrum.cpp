#include <algorithm>

#include "tartini/linear/spectrum.hpp"
#include "tartini/support/linear_algebra.hpp"

namespace tartini::linear {
namespace {

/// The squared frequencies, ascending. With X the change of an element's areal radius and G = r W,
/// the linearised Misner-Sharp equations are
///
///   D = -2X/r - (X' - nu X)/G,
///   -omega^2 X / a^2 = (nu^2 + 2 nu W + 2m/r^3) X + G ((nu - A) D - (c2 D)') - 4 pi r w c2 D.
std::vector<double> squared_frequencies(const History& history, int nodes) {
  using enum background::Quantity;
  const auto grid = spectral::Grid::ball(nodes, 0);
  background::Sampler sampler(history, Phase::whole, grid.x());
  sampler.set_time(0);
  const auto at = [&](background::Quantity quantity) { return sampler.array(quantity); };
  const auto diagonal = [](const Array& values) -> Matrix { return values.matrix().asDiagonal(); };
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
  std::vector<double> values;
  for (const Complex value : eigenvalues(system)) {
    if (value.imag() == 0) {
      values.push_back(value.real());
    }
  }
  std::ranges::sort(values);
  return values;
}

}  // namespace

std::vector<Eigenmode> radial_spectrum(const History& history) {
  const int nodes = std::clamp(history.segments.front().nodes, 32, 96);
  const std::vector<double> coarse = squared_frequencies(history, nodes * 3 / 4);
  const std::vector<double> fine = squared_frequencies(history, nodes);
  const double free_fall = std::sqrt(history.mass / cube(history.globals(Phase::whole, 0).radius));
  std::vector<Eigenmode> modes;
  for (int k = 0; k < std::min({count(coarse), count(fine), 10}); ++k) {
    const Complex omega = std::sqrt(Complex(fine[k]));
    const double error = std::abs(omega - std::sqrt(Complex(coarse[k])));
    if (error > 1e-3 * std::max(std::abs(omega), free_fall)) {
      break;
    }
    modes.push_back({k == 0 ? "F" : "H" + std::to_string(k), omega, error});
  }
  return modes;
}

}  // namespace tartini::linear
