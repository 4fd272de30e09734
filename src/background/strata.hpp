#pragma once

#include <array>
#include <functional>
#include <vector>

#include "tartini/background/history.hpp"
#include "tartini/background/tov.hpp"

/// A static star for ordinary differential equations in the radius. It may have any number of
/// layers, at whose edges the density or the sound speed jumps.
namespace tartini::background {

/// The star at one radius.
struct Shell {
  double r, m, rho, p;
  double lapse = 0;     ///< against Schwarzschild time
  double softness = 0;  ///< 1/c2, at fixed entropy and composition
  double A = 0;         ///< c2 rho'/(rho + p) + nu, which is negative where buoyancy is stable
  double speed = 0;     ///< the derivative of r along its cell

  [[nodiscard]] double w() const { return rho + p; }
  /// dr per proper length.
  [[nodiscard]] double G() const { return std::sqrt(1 - 2 * m / r); }
  /// The acceleration of gravity.
  [[nodiscard]] double nu() const { return (m / square(r) + 4 * pi * r * p) / G(); }
};

/// A piece of one layer, at equal steps of a coordinate that runs from 0 to 1 along it. That serves
/// one step of the classical Runge-Kutta method, or two of half the size.
using Cell = std::array<Shell, 5>;

/// The integral over the proper length of a cell, by Boole's rule.
double integral_over(const Cell& cell, const std::function<double(const Shell&)>& integrand);

/// Whether the density jumps from one cell to the next.
bool jumps_between(const Cell& inner, const Cell& outer);

/// Cells lie in a coordinate u that goes like 2 ln r at the centre and like -ln(R - r) at the
/// surface, so that any power of the radius or of the depth is smooth in it.
class Strata {
 public:
  /// The adiabatic index of a state over that of the equilibrium.
  using IndexRatio = std::function<double(const eos::State&)>;

  /// The edges are those of the fluid. Without a ratio the star has no buoyancy.
  explicit Strata(const Tov& star, const IndexRatio& ratio = {});
  /// The edges are those of its layers. The history must be static, have matter, and outlive this.
  explicit Strata(const History& history);

  [[nodiscard]] double mass() const { return mass_; }
  [[nodiscard]] double radius() const { return radius_; }
  /// Coarse cells, from near the centre to within about 1e-11 R of the surface.
  [[nodiscard]] const std::vector<Cell>& outline() const { return outline_; }
  /// Cuts each of those into `fineness` times as many as follow the star itself to about 1e-8,
  /// plus as many as `more` asks for.
  [[nodiscard]] std::vector<Cell> cells(double fineness,
                                        const std::function<double(const Cell&)>& more) const;

 private:
  /// The cells between ascending values of u, of which none may span an edge.
  using Maker = std::function<std::vector<Cell>(const std::vector<double>& u)>;

  void draw_outline(std::vector<double> edges);

  double mass_, radius_;
  Maker make_;
  std::vector<double> bounds_;  // of the outline, in u
  std::vector<Cell> outline_;
};

}  // namespace tartini::background
