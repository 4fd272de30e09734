#include "tartini/linear/operator.hpp"

#include <stdexcept>

#include "linear/interfaces.hpp"
#include "linear/node_rates.hpp"

namespace tartini::linear {

using background::Quantity;

Operator::Operator(Slice& slice, Multipole mode)
    : slice_(&slice),
      layout_(slice.layout(mode)),
      forcing_layout_(layout_),
      wave_(slice.exterior(), mode),
      no_forcing_(forcing_layout_.size),
      scratch_(scratch_rows, layout_.nodes) {
  static_assert(scratch_rows >= Layout::most_fields);
}

std::unique_ptr<Operator> Operator::make(Slice& slice, Multipole mode) {
  if (mode.rotation()) {
    return make_rotation(slice);
  }
  if (mode.monopole()) {
    return make_monopole(slice);
  }
  if (mode.l < 1) {
    throw std::domain_error("there is no operator for " + angular::describe(mode));
  }
  return mode.polar() ? make_polar(slice, mode) : make_axial(slice, mode);
}

double Operator::surface_cell() const {
  const Domain& inside = domain();
  return inside.background()[Quantity::b][inside.size() - 1] * inside.grid().surface_weight();
}

SurfaceFields Operator::junction_mismatch(SurfaceFields inside, const double* forcing,
                                          const MasterValues& outside) const {
  const Exterior& exterior = slice_->exterior();
  const SurfaceFields vacuum =
      in_frame(mode(), metric_of(mode(), exterior.mass(), exterior.radius(), outside), v_dot());
  const double* offsets = forcing + forcing_layout_[Scalar::offsets];
  for (int k = 0; k < count(inside); ++k) {
    inside.at(k) += offsets[k] - vacuum.at(k);
  }
  return inside;
}

double Operator::release_surface(double D, const double* forcing, double& D_rate) const {
  return release_compression(domain().background().surface(),
                             D + forcing[forcing_layout_[Scalar::compression]],
                             forcing[forcing_layout_[Scalar::compression_rate]], D_rate);
}

Operator::FieldPrimes Operator::field_primes(const double* state) {
  std::array<Domain::Primed, Layout::most_fields> fields{};
  FieldPrimes primes{};
  for (int k = 0; k < layout_.fields(); ++k) {
    fields.at(k) = {0, state + k * layout_.nodes, scratch(k)};
    primes.at(k) = scratch(k);
  }
  domain().primes(std::span(fields).first(layout_.fields()));
  return primes;
}

TARTINI_KERNEL void Operator::add_advection(const Layout& at, const FieldPrimes& primes,
                                            double* result) const {
  const background::Sampler& star = domain().background();
  const double* shift = star[Quantity::shift];
  const double* b = star[Quantity::b];
  const int n = at.nodes;
  for (int k = 0; k < at.fields(); ++k) {
    const double* prime = primes.at(k);
    TARTINI_INDEPENDENT
    for (int i = 0; i < n; ++i) {
      result[k * n + i] += shift[i] * b[i] * prime[i];
    }
  }
}

void Operator::rate(const double* state, const double* forcing, double* result) {
  if (forcing != nullptr && mode().monopole() && slice_->time() > slice_->history().radial_limit) {
    std::fill_n(result, layout_.size(), 0.0);
    return;
  }
  forcing = or_none(forcing);
  result[layout_.scalar()] = scalar_rate(forcing);
  if (mode().monopole()) {
    result[layout_.clock()] = 0;  // it stops with the star
  }
  const bool has_wave = !layout_.holds_charge();
  MasterValues outside;
  if (has_wave) {
    outside = wave_.rate(state + layout_.Z(), forcing + forcing_layout_.wave, result + layout_.Z());
  }
  if (!slice_->has_star()) {
    return;
  }
  const SurfaceFields difference =
      has_wave ? junction_mismatch(surface_fields(state), forcing, outside) : SurfaceFields{};
  const double Z_mismatch = interior_rate(state, forcing, difference, result);
  if (has_wave) {
    result[layout_.A() - 1] += exterior_penalty(Z_mismatch);
  }
  if (slice_->phase() == Phase::excised) {
    add_advection(layout_, field_primes(state), result);
  }
}

Vector Operator::rate(const Vector& state, const double* forcing, double decay) {
  // A violation of a constraint that goes like r^k decays at k constraint_speed / R. A solution
  // that decays at less than a sixth of the slowest of these rates is well clear of them all.
  constexpr double fast_decay = 0.05;
  surface_damping_ = decay * slice_->exterior().radius() > fast_decay ? 0 : usual_damping();
  Vector result(layout_.size());
  rate(state.data(), forcing, result.data());
  surface_damping_ = usual_damping();
  return result;
}

Matrix Operator::matrix(double decay) {
  const int n = layout_.scalar();
  Matrix result(n, n);
  for (int j = 0; j < n; ++j) {
    result.col(j) = rate(Vector::Unit(n + 1, j), nullptr, decay).head(n);
  }
  return result;
}

Residuals Operator::residuals(const double* state, const double* forcing) {
  Residuals result;
  if (!slice_->has_star()) {
    return result;
  }
  forcing = or_none(forcing);
  constraints(state, forcing, result);
  // The nodes crowd at the surface, so the outer third of them cover only a thin layer.
  const int left_out =
      mode().polar() && slice_->history().rough_exponent() != 0 ? layout_.nodes / 3 : 0;
  result.worst_constraint =
      result.constraints.head(count(result.constraints) - left_out).cwiseAbs().maxCoeff();
  const MasterValues outside =
      wave_.values_at(1, state + layout_.Z(), forcing + forcing_layout_.wave);
  const SurfaceFields difference = junction_mismatch(surface_fields(state), forcing, outside);
  const double R = slice_->exterior().radius();
  const SurfaceFields units =
      mode().polar() ? SurfaceFields{1, 1, 1, R, R} : SurfaceFields{1 / R, 1 / R, R * R};
  result.junction.resize(mode().polar() ? 5 : 3);  // see SurfaceFields
  for (int k = 0; k < count(result.junction); ++k) {
    const Eigen::Map<const Array> field(state + layout_[layout_.field(k)], layout_.nodes);
    result.junction[k] = units.at(k) * difference.at(k);
    result.junction_scale = std::max(result.junction_scale, units.at(k) * field.abs().maxCoeff());
  }
  Vector monitored = result.junction;
  if (mode().polar()) {
    monitored.head(2).setConstant((monitored[0] - monitored[1]) / 2);
  }
  result.worst_junction = std::max(monitored.cwiseAbs().maxCoeff(), worst_interface(result));
  return result;
}

Signal Operator::signal(const double* state, const double* forcing) {
  forcing = or_none(forcing);
  if (mode().dipole()) {  // its Z is a gauge
    return {state[layout_.scalar()], forcing[forcing_layout_[Scalar::news]]};
  }
  return {state[layout_.Z()] + state[layout_.scalar()] + forcing[forcing_layout_[Scalar::strain]],
          wave_.news(state + layout_.Z()) + forcing[forcing_layout_[Scalar::news]]};
}

double Operator::size(const double* state) const {
  const auto largest = [&](int start, int length) {
    return Eigen::Map<const Vector>(state + start, length).lpNorm<Eigen::Infinity>();
  };
  const double R = slice_->exterior().radius();
  const double root_L = std::sqrt(mode().L());
  const double inside =
      mode().polar() ? largest(0, layout_[Field::P]) : root_L / R * largest(0, layout_[Field::Pi]);
  return std::max(inside, largest(layout_.Z(), layout_.exterior_nodes) * 2 / (mode().L() * R));
}

void Operator::fields(const double* state, InteriorJets& jets) {
  for (int k = 0; k < layout_.fields(); ++k) {
    const Field field = layout_.field(k);
    std::copy_n(state + layout_[field], layout_.nodes, jets(field));
  }
}

void Operator::null_jets(const double* state, NullJets& jets) {
  wave_.null_jets(state + layout_.Z(), jets);
  if (slice_->has_star()) {
    // The exterior's own outgoing derivatives carry the error of its penalised node.
    const double mass = slice_->exterior().mass();
    const double over_scale = 1 / master_scale(mode(), mass);
    const MasterValues inside = outgoing(state);
    jets.surface[NullJets::highest] = inside.Z * over_scale;
    jets.surface[NullJets::highest + 1] = inside.n1 * over_scale * 2 * mass;
    jets.surface[NullJets::highest + 2] = inside.n2 * over_scale * square(2 * mass);
  }
}

}  // namespace tartini::linear
