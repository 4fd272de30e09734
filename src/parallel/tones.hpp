#pragma once

#include "tartini/coupling/response.hpp"

/// The parts of a solution in closed form.
namespace tartini::parallel {

/// A complex state, times a function of time. During a background::Wait the state is a polynomial
/// in z, and otherwise it has one term.
struct Tone {
  ComplexMatrix terms;
  ComplexVector strain, news;  ///< the terms of its linear::Signal
  Complex exponent;
  /// If given, the state is a mode with this exponent, which `exponent` drives from t = 0 on.
  std::optional<Complex> free_exponent;

  [[nodiscard]] Complex at(double t) const;
};

/// The strain and the news of a complex state with its forcing.
ComplexVector signal_of(linear::Operator& equations, const ComplexVector& state,
                        const ComplexVector& forcing);
ComplexVector no_forcing(const linear::Operator& equations);

Tone tone_of(linear::Operator& equations, const ComplexVector& state, const ComplexVector& forcing,
             Complex exponent, std::optional<Complex> free_exponent = {});

/// On a static star: the response to a drive, what the memory integrates, and at a resonance the
/// growing mode, in this order.
std::vector<Tone> tones_of(linear::Operator& daughter, const coupling::Drive& drive,
                           coupling::Response response);

}  // namespace tartini::parallel
