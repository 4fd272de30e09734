#include "tartini/coupling/daughter_data.hpp"

#include "tartini/linear/charge.hpp"

namespace tartini::coupling {

std::string_view describe(Convention convention) {
  switch (convention) {
    case Convention::quiet:
      return "quiet: no second-order displacement, compression or velocity of the fluid, a "
             "stationary "
             "exterior, and the lowest polynomials for the interior metric that meet it smoothly";
    case Convention::driven:
      return "driven: the response to exponential parents, with no transient";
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
  const bool hat_drives =
      hat.kind == eigenmode && (bar.kind == eigenmode || is_stationary(history, bar_mode, bar));
  const bool bar_drives = bar.kind == eigenmode && is_stationary(history, hat_mode, hat);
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

Vector DaughterData::solve(Convention how, Coupler& sources, linear::Operator& daughter,
                           const StartingParent& hat, const StartingParent& bar) {
  was_resonant_ = false;
  Vector state = Vector::Zero(daughter.layout().size());
  auto* const charge = dynamic_cast<linear::Charge*>(&daughter);
  if (how == Convention::empty && charge == nullptr) {
    return state;
  }
  linear::Slice& slice = daughter.slice();
  Parent second = *bar.jets;  // the two may be one, and need different states
  const auto forcing = [&](const Vector& of_hat, const Vector& of_bar) {
    hat.jets->update(of_hat.data());
    second.update(of_bar.data());
    Vector result = Vector::Zero(daughter.forcing_layout().size);
    sources.evaluate(*hat.jets, second, Coupler::Detail::everything, 1, result.data());
    return result;
  };
  slice.set_time(0);
  const Vector a = hat.data.state.real();
  const Vector b = bar.data.state.real();

  if (charge != nullptr && (how == Convention::quiet || how == Convention::empty)) {
    return charge->complete(state, forcing(a, b).data());
  }
  if (how == Convention::quiet) {
    const linear::QuietData& quiet = quiet_.try_emplace(daughter.mode(), daughter).first->second;
    const Vector a_rate = hat.equations->rate(a);
    const Vector b_rate = bar.equations->rate(b);
    std::vector<Vector> nearby;
    for (const double t : quiet.times()) {
      slice.set_time(t);
      nearby.push_back(forcing(a + t * a_rate, b + t * b_rate));
    }
    return quiet.complete(state, {nearby[0].data(), nearby[1].data(), nearby[2].data()});
  }

  // Re(A) Re(B) = Re(A B + A conj(B)) / 2, and each of the two has one exponent.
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
      const bool keeps_density = how == Convention::stationary;
      state += linear::radial_response(daughter, exponent, driving, keeps_density).real() / 2;
      continue;
    }
    const linear::DrivenResponse& solver = response(daughter, exponent);
    state += solver.solve(driving).real() / 2;
    was_resonant_ = was_resonant_ || solver.is_resonant();
  }
  return charge != nullptr ? charge->matched(state, forcing(a, b).data()) : state;
}

}  // namespace tartini::coupling
