#pragma once

#include <optional>

#include "tartini/linear/operator.hpp"
#include "tartini/support/linear_algebra.hpp"

namespace tartini::linear {

/// The response of a mode of a static background to a forcing exp(exponent t), with no transient.
///
/// - In general it is a multiple of exp(exponent t).
/// - At a resonance it also holds t exp(exponent t) times the resonant mode, with t counted from
///   u = 0, where the strain of that mode is zero.
/// - If the exponent is real, as for a mode times its mirror image, it is not unique. On the branch
///   cut the solution with Z = 0 at null infinity is taken, and near zero the one with the least
///   compression and circulation, and with no memory at t = 0.
class DrivenResponse {
 public:
  DrivenResponse(Operator& equations, Complex exponent);

  [[nodiscard]] bool is_resonant() const { return resonance_.size() > 0; }
  /// The state at the time at which the forcing is given.
  [[nodiscard]] ComplexVector solve(const ComplexVector& forcing, double time = 0) const;

 private:
  [[nodiscard]] ComplexVector solve_degenerate(const ComplexVector& forcing,
                                               const ComplexVector& rate) const;

  Operator* equations_;
  Complex exponent_;
  bool is_slow_;
  ComplexMatrix shifted_;                          // the exponent minus the operator
  std::optional<Factorisation<Complex>> factors_;  // absent if the exponent is real
  ComplexVector resonance_;
};

/// The same for the l = 0 of a star, at any exponent. Each shell keeps its baryons, or else its
/// density, which is a solution only at the exponent 0. The charge outside is left at zero.
ComplexVector radial_response(Operator& equations, Complex exponent, const ComplexVector& forcing,
                              bool keeps_density);

}  // namespace tartini::linear
