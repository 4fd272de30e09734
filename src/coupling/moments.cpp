#include "tartini/coupling/moments.hpp"

#include "tartini/angular/wigner.hpp"
#include "tartini/coupling/daughter_data.hpp"

namespace tartini::coupling {
namespace {

constexpr Multipole spin{1, angular::Parity::axial};

/// What the sources of a rotation with itself are multiplied by in the harmonic (l, 0).
double self_weight(const Triple& triple) {
  return angular::angular_factor(triple).real() *
         angular::clebsch_gordan(1, 0, 1, 0, triple.daughter.l) / 2;
}

/// Far away Z is -6 Q P_2 / r^2.
double quadrupole(Workspace& workspace, const StartingParent& parent) {
  linear::Slice& slice = workspace.slice();
  const Triple triple = angular::make_triple(spin, spin, 2);
  const auto daughter = linear::Operator::make(slice, triple.daughter);
  Sources sources(workspace, triple);
  sources.announce(*parent.jets, *parent.jets);
  const Vector state =
      DaughterData().solve(Convention::stationary, sources, *daughter, parent, parent);

  // The exterior is solved again on its own, which is accurate enough to be differentiated.
  Vector forcing = Vector::Zero(daughter->forcing_layout().size);
  parent.jets->update(Vector(parent.data.state.real()).data());
  sources.evaluate(*parent.jets, *parent.jets, Sources::Detail::rates, 1, forcing.data());
  const auto surface =
      slice.has_star() ? std::optional(state[daughter->layout().A() - 1]) : std::nullopt;
  const Vector outside =
      daughter->wave().stationary(forcing.data() + daughter->forcing_layout().wave, surface);
  const double falloff =
      slice.exterior().near(0, outside.data()).terms[2] * square(slice.exterior().radius());
  return -self_weight(triple) * falloff * std::sqrt(5 / (4 * pi)) / 6;
}

/// In the gauge K = 0, with elements that keep their density, so that H = nu xi. Euler's equation
/// gives the lapse, and Einstein's are then, with G = r W,
///
///   2 dm' / (G r^2) + 8 pi rho' H / nu = -q_uu,
///   (2 / r^3 + 4 nu / (G r^2)) dm + 2 W H' + 8 pi w H = q_nn - 2 W q_euler.
double mass_shift(Workspace& workspace, const StartingParent& parent) {
  using enum background::Quantity;
  const Triple triple = angular::make_triple(spin, spin, 0);
  const Domain& domain = workspace.slice().domain(triple.daughter);
  const int n = domain.size();
  Rows q(3, n);
  const auto outputs = std::to_array<PointKernel::Output>(
      {{"uu", 0}, {"nn", q.stride()}, {"euler_radial", 2 * q.stride()}});
  const PointKernel kernel(generated::mass_shift_sources().front(), triple, outputs, row_of_jet,
                           workspace.monomials(domain));
  JetSet wanted;
  for (const PointKernel::Pair pair : kernel.pairs()) {
    wanted.set(pair.hat).set(pair.bar);
  }
  parent.jets->require(domain, wanted);
  parent.jets->update(Vector(parent.data.state.real()).data());
  workspace.update(domain);
  const Rows& jets = parent.jets->on(domain).rows;
  kernel.evaluate(jets, jets, 0, q.stride(), q[0]);

  const auto source = [&](int row) -> Array {
    return Eigen::Map<const Array>(q[row], n) * self_weight(triple) / std::sqrt(4 * pi);
  };
  const auto at = [&](background::Quantity quantity) {
    return domain.background().array(quantity);
  };
  const Array G_r2 = at(W) * at(r).cube();
  Matrix system(2 * n, 2 * n);
  system << diagonal(2 / (G_r2 * at(b))) * domain.grid().derivative(3),
      diagonal(8 * pi * at(rho_1) / at(nu)), diagonal(2 / at(r).cube() + 4 * at(nu) / G_r2),
      diagonal(2 * at(W) / at(b)) * domain.grid().derivative(2) + diagonal(8 * pi * at(w));
  Vector right(2 * n);
  right << -source(0), source(1) - 2 * at(W) * source(2);
  // A displaced surface adds a sheet of matter (Reina and Vera, 2015), of this mass per unit of H.
  const Array sheet = 4 * pi * G_r2 * at(w) / at(nu);
  const auto unknown = [&](int i) { return Vector::Unit(Eigen::Index{2} * n, i); };
  for (const linear::Interface& interface : domain.interfaces()) {
    const int inner = interface.inner;
    const int outer = interface.outer;
    system.row(outer) =
        unknown(outer) - unknown(inner) + (sheet[outer] - sheet[inner]) * unknown(n + inner);
    system.row(n + outer) = unknown(n + outer) - unknown(n + inner);
    right[outer] = right[n + outer] = 0;
  }
  const Vector solution = Factorisation<double>(system).solve(right);
  // The field outside adds J^2 / R^3.
  return solution[n - 1] + at_surface(sheet) * solution[2 * n - 1] + 1 / cube(at_surface(at(r)));
}

}  // namespace

double moment_of_inertia(const linear::Operator& equations, const Vector& state) {
  const linear::Slice& slice = equations.slice();
  const double R = slice.exterior().radius();
  double angular_velocity = 2 / cube(R);  // of the inertial frames at the surface
  if (slice.has_star()) {
    const linear::Layout& layout = equations.layout();
    const double beta = state[layout[Field::beta] + layout.nodes - 1];
    angular_velocity += std::sqrt(3 / (4 * pi)) * beta * slice.history().surface_lapse / square(R);
  }
  return 1 / angular_velocity;
}

Moments rotation_moments(const linear::History& history, const linear::Resolution& resolution) {
  linear::Slice slice(history, history.segments.front().phase, resolution);
  Workspace workspace(slice);
  const auto equations = linear::Operator::make(slice, spin);
  Parent jets(*equations, workspace.transfers());
  const StartingParent parent{
      linear::initial_mode(*equations, {.kind = linear::Shape::Kind::rotation}), equations.get(),
      &jets};
  return {.inertia = moment_of_inertia(*equations, parent.data.state.real()),
          .mass_shift = slice.has_star() ? mass_shift(workspace, parent) : 0,
          .quadrupole = quadrupole(workspace, parent)};
}

}  // namespace tartini::coupling
