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

/// The forcings by complex states of the two parents.
SumAndDifference<ComplexVector> products(PairForcing& forcing, const ComplexVector& hat,
                                         const ComplexVector& bar) {
  const Complex i(0, 1);
  const auto with = [&](const Vector& part) -> ComplexVector {
    return forcing(hat.real(), part) + i * forcing(hat.imag(), part);
  };
  const ComplexVector with_real = with(bar.real());
  const ComplexVector with_imaginary = with(bar.imag());
  return {with_real + i * with_imaginary, with_real - i * with_imaginary};
}

/// See Drive::beta. The source of beta is the rate of a multiple of xi_hat zeta_bar - zeta_hat
/// xi_bar. With nothing but the xi of one parent, it is that of the other's zeta alone.
ComplexVector beta_of_difference(PairForcing& forcing, const linear::Operator& daughter,
                                 const StartingParent& hat, const StartingParent& bar) {
  const Complex a = hat.data.exponent.value_or(0);
  const Complex b = std::conj(bar.data.exponent.value_or(0));
  const auto oscillates = [](const StartingParent& parent) {
    return parent.equations->mode().polar() && !parent.equations->mode().monopole() &&
           parent.data.exponent.value_or(0) != 0.0;
  };
  if (daughter.mode().polar() || !daughter.slice().has_star() || !oscillates(hat) ||
      !oscillates(bar) ||
      linear::branch_cut(daughter.slice().history(), a + b) != linear::BranchCut::slow ||
      !daughter.slice().history().has_buoyancy()) {
    return {};
  }
  const int nodes = daughter.layout().nodes;
  const auto displacement = [&](const StartingParent& parent) {
    const int xi = parent.equations->layout()[linear::Field::xi];
    ComplexVector state = ComplexVector::Zero(parent.data.state.size());
    state.segment(xi, nodes) = parent.data.state.segment(xi, nodes);
    return state;
  };
  const ComplexVector sum = products(forcing, displacement(hat), bar.data.state).difference / b +
                            products(forcing, hat.data.state, displacement(bar)).difference / a;
  return daughter.domain().background().array(background::Quantity::a) *
         sum.segment(daughter.forcing_layout()[linear::AxialRow::beta], nodes).array();
}

/// The forcing of all but that beta.
ComplexVector without_beta(const linear::Operator& daughter, const Drive& drive) {
  using enum background::Quantity;
  const auto& star = daughter.domain().background();
  const linear::ForcingLayout& rows = daughter.forcing_layout();
  ComplexVector forcing = drive.forcing;
  forcing.segment(rows[linear::AxialRow::beta], drive.beta.size()).setZero();
  forcing.segment(rows[linear::AxialRow::constraint_Pi], drive.beta.size()).array() -=
      16 * pi * star.array(w) / star.array(r).square() * drive.beta.array();
  return forcing;
}

}  // namespace

SumAndDifference<Drive> drives(Coupler& sources, linear::Operator& daughter,
                               const StartingParent& hat, const StartingParent& bar) {
  PairForcing forcing(sources, daughter, hat, bar);
  const auto [sum, difference] = products(forcing, hat.data.state, bar.data.state);
  const Complex a = hat.data.exponent.value_or(0);
  const Complex b = bar.data.exponent.value_or(0);
  return {with_exact_rates(daughter, {a + b, sum}),
          with_exact_rates(daughter, {a + std::conj(b), difference,
                                      beta_of_difference(forcing, daughter, hat, bar)})};
}

Response respond(linear::Operator& daughter, const Drive& drive, bool keeps_density, double time) {
  if (daughter.mode().monopole() && daughter.slice().has_star()) {
    return {linear::radial_response(daughter, drive.exponent, drive.forcing, keeps_density)};
  }
  const linear::DrivenResponse solver(daughter, drive.exponent);
  if (drive.beta.size() == 0) {
    return {solver.solve(drive.forcing, time), solver.is_resonant()};
  }
  ComplexVector state = solver.solve(without_beta(daughter, drive), time);
  state.segment(daughter.layout()[linear::Field::beta], drive.beta.size()) += drive.beta;
  return {state};
}

}  // namespace tartini::coupling
