#include "tartini/coupling/daughter_data.hpp"

#include "tartini/linear/charge.hpp"

namespace tartini::coupling {
namespace {

/// The forcing of one daughter by any states of two parents.
class PairForcing {
 public:
  PairForcing(Coupler& sources, linear::Operator& daughter, const StartingParent& hat,
              const StartingParent& bar)
      : sources_(&sources), daughter_(&daughter), hat_(&hat), bar_(&bar), second_(*bar.jets) {}

  Vector operator()(const Vector& of_hat, const Vector& of_bar) {
    hat_->jets->update(of_hat.data());
    second_.update(of_bar.data());
    Vector result = Vector::Zero(daughter_->forcing_layout().size);
    sources_->evaluate(*hat_->jets, second_, Coupler::Detail::everything, 1, result.data());
    return result;
  }
  /// By the parents as they start.
  Vector operator()() { return (*this)(hat_->data.state.real(), bar_->data.state.real()); }

  /// At three close times, the first of which is the start.
  std::array<Vector, 3> around(const std::array<double, 3>& times) {
    linear::Slice& slice = daughter_->slice();
    slice.set_time(times[0]);
    const Vector a = hat_->data.state.real();
    const Vector b = bar_->data.state.real();
    const Vector a_rate = hat_->equations->rate(a);
    const Vector b_rate = bar_->equations->rate(b);
    std::array<Vector, 3> nearby;
    for (int k = 0; k < 3; ++k) {
      const double t = times.at(k) - times[0];
      slice.set_time(times.at(k));
      nearby.at(k) = (*this)(a + t * a_rate, b + t * b_rate);
    }
    return nearby;
  }

 private:
  Coupler* sources_;
  linear::Operator* daughter_;
  const StartingParent* hat_;
  const StartingParent* bar_;
  Parent second_;  // the two may be one, and need different states
};

}  // namespace

std::string_view describe(Convention convention) {
  switch (convention) {
    case Convention::quiet:
      return "quiet: no second-order displacement, compression or velocity of the fluid, a "
             "stationary "
             "exterior, and the lowest polynomials for the interior metric that meet it smoothly";
    case Convention::driven:
      return "driven: the response to exponential parents, with no transient, as in the "
             "equilibrium "
             "of the star at rest";
    case Convention::equilibrium:
      return "equilibrium: the shape and the mass of the star at rest in rigid rotation, at fixed "
             "central density";
    case Convention::stationary:
      return "stationary: the time-independent solution, at fixed central density";
    case Convention::empty:
      return "empty: the regularised master function and the interior fields start at zero";
  }
  return {};
}

Convention convention(const linear::History& history, Multipole hat_mode, const linear::Shape& hat,
                      Multipole bar_mode, const linear::Shape& bar) {
  using enum linear::Shape::Kind;
  if (hat.kind == wave || bar.kind == wave) {
    return Convention::empty;
  }
  const linear::History& rest = history.at_rest();
  const bool hat_drives =
      hat.kind == eigenmode && (bar.kind == eigenmode || is_stationary(rest, bar_mode, bar));
  const bool bar_drives = bar.kind == eigenmode && is_stationary(rest, hat_mode, hat);
  return hat_drives || bar_drives ? Convention::driven : Convention::quiet;
}

const linear::DrivenResponse& DaughterData::response(linear::Operator& daughter, Complex exponent) {
  for (const Response& known : responses_) {
    if (known.mode == daughter.mode() && known.exponent == exponent) {
      return known.solver;
    }
  }
  if (responses_.size() >= 4) {
    responses_.pop_back();
  }
  return responses_.emplace_front(Response{daughter.mode(), exponent, {daughter, exponent}}).solver;
}

const linear::QuietData& DaughterData::quiet_data(linear::Operator& daughter) {
  return quiet_.try_emplace(daughter.mode(), daughter).first->second;
}

Vector DaughterData::shortfall(const Vector& state, Coupler& sources, linear::Operator& daughter,
                               const StartingParent& hat, const StartingParent& bar) {
  PairForcing forcing(sources, daughter, hat, bar);
  if (auto* const charge = dynamic_cast<linear::Charge*>(&daughter)) {
    daughter.slice().set_time(time_);
    return charge->complete(state, forcing().data()) - state;
  }
  const linear::QuietData& quiet = quiet_data(daughter);
  const auto [now, before, after] = forcing.around(quiet.times());
  return quiet.settled(state, {now.data(), before.data(), after.data()}) - state;
}

Vector DaughterData::solve(Convention how, Coupler& sources, linear::Operator& daughter,
                           const StartingParent& hat, const StartingParent& bar) {
  was_resonant_ = false;
  Vector state = Vector::Zero(daughter.layout().size());
  auto* const charge = dynamic_cast<linear::Charge*>(&daughter);
  if (how == Convention::empty && charge == nullptr) {
    return state;
  }
  linear::Slice& slice = daughter.slice();
  PairForcing forcing(sources, daughter, hat, bar);
  slice.set_time(time_);
  if (charge != nullptr && (how == Convention::quiet || how == Convention::empty)) {
    return charge->complete(state, forcing().data());
  }
  if (how == Convention::quiet) {
    const linear::QuietData& quiet = quiet_data(daughter);
    const auto [now, before, after] = forcing.around(quiet.times());
    return quiet.complete(state, {now.data(), before.data(), after.data()});
  }

  // Re(A) Re(B) = Re(A B + A conj(B)) / 2, and each of the two has one exponent.
  const Vector a = hat.data.state.real();
  const Vector b = bar.data.state.real();
  const Vector a_imaginary = hat.data.state.imag();
  const Vector b_imaginary = bar.data.state.imag();
  const Complex i(0, 1);
  const ComplexVector with_real = forcing(a, b) + i * forcing(a_imaginary, b);
  const ComplexVector with_imaginary =
      forcing(a, b_imaginary) + i * forcing(a_imaginary, b_imaginary);
  const Complex a_exponent = hat.data.exponent.value_or(0);
  const Complex b_exponent = bar.data.exponent.value_or(0);
  for (const double sign : {1.0, -1.0}) {
    const Complex exponent = a_exponent + Complex(b_exponent.real(), sign * b_exponent.imag());
    const ComplexVector driving = with_real + sign * i * with_imaginary;
    if (daughter.mode().monopole() && slice.has_star()) {
      const bool keeps_density = how != Convention::driven;
      state += linear::radial_response(daughter, exponent, driving, keeps_density).real() / 2;
      continue;
    }
    const linear::DrivenResponse& solver = response(daughter, exponent);
    state += solver.solve(driving, time_).real() / 2;
    was_resonant_ = was_resonant_ || solver.is_resonant();
  }
  return charge != nullptr ? charge->matched(state, forcing().data()) : state;
}

}  // namespace tartini::coupling
