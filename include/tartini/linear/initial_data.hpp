#pragma once

#include <optional>
#include <string>

#include "tartini/linear/operator.hpp"
#include "tartini/spectral/series.hpp"

namespace tartini::linear {

/// The radial profile of a first-order mode. docs/input.md defines each kind.
struct Shape {
  enum class Kind { fluid, rotation, wave, eigenmode, file };
  enum class Direction { ingoing, outgoing, both };

  Kind kind = Kind::fluid;
  double taper = 0;   ///< of an axial fluid
  double centre = 0;  ///< of a wave, in areal radius
  double width = 0;
  Direction direction = Direction::ingoing;
  std::string name;  ///< of an eigenmode
  Complex omega;     ///< its frequency, from `spectrum`

  /// From a file: each field is (r/R)^central_power times a series in 2 r^2/R^2 - 1.
  std::map<Field, spectral::Series> profiles;

  /// The length of the longest of them.
  [[nodiscard]] int terms() const;
  [[nodiscard]] bool is_complex() const { return kind == Kind::eigenmode; }
  bool operator==(const Shape&) const = default;
};

/// A first-order mode of unit amplitude at the start.
struct InitialMode {
  ComplexVector state;  ///< real unless the shape is complex
  /// If present, the mode is exactly state * exp(exponent t).
  std::optional<Complex> exponent;
};

/// Solves the constraints and the junction conditions for a shape, on the first slice. An eigenmode
/// needs a static background.
InitialMode initial_mode(Operator& equations, const Shape& shape);

/// A mode of a star at rest, on the same nodes of that star after a push. The constraints and the
/// junction conditions are solved again, but only for what the push changes in them, so that the
/// state changes in proportion to the push.
ComplexVector carried_over(const ComplexVector& state, Operator& resting, Operator& pushed);

/// Whether a shape never changes on this background, so that it radiates nothing.
bool is_stationary(const History& history, Multipole mode, const Shape& shape);

}  // namespace tartini::linear
