#include "tartini/coupling/response.hpp"

#include "coupling/pair_forcing.hpp"
#include "linear/interfaces.hpp"

namespace tartini::coupling {
namespace {

Drive with_exact_rates(const linear::Operator& daughter, Drive drive) {
  for (const auto [offset, rate, lapse] : linear::offset_rates(daughter.slice(), daughter.mode())) {
    drive.forcing[rate] = drive.exponent / lapse * drive.forcing[offset];
  }
  return drive;
}

}  // namespace

SumAndDifference<Drive> drives(Coupler& sources, linear::Operator& daughter,
                               const StartingParent& hat, const StartingParent& bar) {
  PairForcing forcing(sources, daughter, hat, bar);
  const Complex i(0, 1);
  const auto with = [&](const Vector& part) -> ComplexVector {
    return forcing(hat.data.state.real(), part) + i * forcing(hat.data.state.imag(), part);
  };
  const ComplexVector with_real = with(bar.data.state.real());
  const ComplexVector with_imaginary = with(bar.data.state.imag());
  const Complex a = hat.data.exponent.value_or(0);
  const Complex b = bar.data.exponent.value_or(0);
  return {with_exact_rates(daughter, {a + b, with_real + i * with_imaginary}),
          with_exact_rates(daughter, {a + std::conj(b), with_real - i * with_imaginary})};
}

Response respond(linear::Operator& daughter, const Drive& drive, bool keeps_density, double time) {
  if (daughter.mode().monopole() && daughter.slice().has_star()) {
    return {linear::radial_response(daughter, drive.exponent, drive.forcing, keeps_density)};
  }
  const linear::DrivenResponse solver(daughter, drive.exponent);
  return {solver.solve(drive.forcing, time), solver.is_resonant()};
}

}  // namespace tartini::coupling
