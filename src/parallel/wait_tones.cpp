#include "parallel/wait_tones.hpp"

namespace tartini::parallel {

const linear::WaitSolver& WaitTones::solver(angular::Multipole mode) {
  return solver_ && solver_->at_rest().mode() == mode ? *solver_ : solver_.emplace(slices_, mode);
}

coupling::Drive WaitTones::at_rest(const std::vector<coupling::Drive>& drives) const {
  coupling::Drive sum = drives.front();
  for (int k = 1; k < count(drives); ++k) {
    const double weight = slices_.wait->to_terms()(k, 0);
    sum.forcing += weight * (drives[k].forcing - drives.front().forcing);
    sum.beta += weight * (drives[k].beta - drives.front().beta);
  }
  return sum;
}

Tone WaitTones::with_terms(angular::Multipole mode, Tone tone, ComplexMatrix terms,
                           const std::vector<coupling::Drive>& drives) {
  const linear::WaitSolver& own = solver(mode);
  const ComplexMatrix states = own.values(terms);
  ComplexMatrix signals(2, states.cols());
  for (int k = 0; k < states.cols(); ++k) {
    signals.col(k) = signal_of(own.at_time(k), states.col(k),
                               drives.empty() ? no_forcing(own.at_rest()) : drives[k].forcing);
  }
  signals *= slices_.wait->to_terms();
  tone.terms = std::move(terms);
  tone.strain = signals.row(0);
  tone.news = signals.row(1);
  return tone;
}

Tone WaitTones::of_mode(angular::Multipole mode, const Tone& tone) {
  return with_terms(
      mode, tone, solver(mode).solve(tone.free_exponent.value_or(tone.exponent), tone.terms).terms);
}

std::vector<Tone> WaitTones::of_response(angular::Multipole mode,
                                         const std::vector<coupling::Drive>& drives,
                                         std::vector<Tone> tones) {
  const linear::WaitSolver& own = solver(mode);
  const background::Wait& wait = *slices_.wait;
  ComplexMatrix rates(own.at_rest().layout().size(), wait.terms());
  for (int k = 0; k < wait.terms(); ++k) {
    rates.col(k) = linear::forced_rate(own.at_time(k), drives[k].forcing, 0);
  }
  Tone& memory = tones[1];  // which no other field feels, so that it has no later terms
  memory.strain.conservativeResizeLike(ComplexVector::Zero(wait.terms()));
  memory.news.conservativeResizeLike(ComplexVector::Zero(wait.terms()));
  if (count(tones) > 2) {  // what goes into the resonant mode is not left for the response
    tones[2] = of_mode(mode, tones[2]);
    rates -= own.values(tones[2].terms);
  }
  const Complex exponent = tones[0].exponent;
  if (!mode.monopole()) {
    tones[0] = with_terms(mode, tones[0], own.solve(exponent, tones[0].terms, rates).terms, drives);
    return tones;
  }
  const auto [series, unstable] = own.solve_radial(exponent, tones[0].terms, rates);
  tones[0] = with_terms(mode, tones[0], series.terms, drives);
  tones.push_back(
      with_terms(mode, {.exponent = exponent + wait.growth(), .free_exponent = unstable.exponent},
                 wait.z(0) * unstable.terms));
  return tones;
}

}  // namespace tartini::parallel
