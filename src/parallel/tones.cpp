#include "parallel/tones.hpp"

#include "tartini/linear/charge.hpp"

namespace tartini::parallel {
namespace {

/// A real linear function of a state and a forcing, for complex ones.
template <typename Function>
auto for_both_parts(const ComplexVector& state, const ComplexVector& forcing, Function function) {
  const Vector real = forcing.real();
  const Vector imaginary = forcing.imag();
  return ComplexVector(function(Vector(state.real()), real.data()) +
                       Complex(0, 1) * function(Vector(state.imag()), imaginary.data()));
}

}  // namespace

Complex Tone::at(double t) const {
  if (!free_exponent) {
    return std::exp(exponent * t);
  }
  const Complex half = (*free_exponent - exponent) * (t / 2);
  if (std::abs(half) > 1) {
    return (std::exp(*free_exponent * t) - std::exp(exponent * t)) / (*free_exponent - exponent);
  }
  return t * std::exp(exponent * t + half) * (half == 0.0 ? 1 : std::sinh(half) / half);
}

ComplexVector signal_of(linear::Operator& equations, const ComplexVector& state,
                        const ComplexVector& forcing) {
  return for_both_parts(state, forcing, [&](const Vector& part, const double* source) {
    const auto [strain, news] = equations.signal(part.data(), source);
    return Vector(Eigen::Vector2d(strain, news));
  });
}

ComplexVector no_forcing(const linear::Operator& equations) {
  return ComplexVector::Zero(equations.forcing_layout().size);
}

Tone tone_of(linear::Operator& equations, const ComplexVector& state, const ComplexVector& forcing,
             Complex exponent, std::optional<Complex> free_exponent) {
  const ComplexVector signal = signal_of(equations, state, forcing);
  return {state, signal.head(1), signal.tail(1), exponent, free_exponent};
}

std::vector<Tone> tones_of(linear::Operator& daughter, const coupling::Drive& drive,
                           coupling::Response response) {
  if (auto* const charge = dynamic_cast<linear::Charge*>(&daughter)) {
    response.state = for_both_parts(
        response.state, drive.forcing,
        [&](const Vector& part, const double* source) { return charge->matched(part, source); });
  }
  const auto rate = [&](const ComplexVector& state, const ComplexVector& forcing) {
    return for_both_parts(state, forcing, [&](const Vector& part, const double* source) {
      return daughter.rate(part, source, -drive.exponent.real());
    });
  };
  const ComplexVector none = no_forcing(daughter);
  const int scalar = daughter.layout().scalar();
  ComplexVector defect = rate(response.state, drive.forcing) - drive.exponent * response.state;
  std::vector tones{tone_of(daughter, response.state, drive.forcing, drive.exponent),
                    tone_of(daughter, defect[scalar] * ComplexVector::Unit(defect.size(), scalar),
                            none, drive.exponent, 0)};
  defect[scalar] = 0;
  if (response.is_resonant && defect.squaredNorm() > 0) {
    tones.push_back(tone_of(daughter, defect, none, drive.exponent,
                            defect.dot(rate(defect, none)) / defect.squaredNorm()));
  }
  return tones;
}

}  // namespace tartini::parallel
