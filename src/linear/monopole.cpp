// l = 0: the equations of Misner and Sharp, linearised in their own gauge. An element's areal
// radius changes by r K / 2, its U by P / 2, and the mass within it by `mass`. The paper's gauge, K
// = 0, is singular where the star is trapped, and its density perturbation is so at the surface.
//
// Outside, a parent is the background scaled by 1 + epsilon, with epsilon the relative change of
// the mass. tools/derivation/inert.py says what its jets are.

#include "linear/interfaces.hpp"
#include "tartini/linear/charge.hpp"

namespace tartini::linear {
namespace {

using background::Quantity;

/// Keeps the highest Legendre polynomial of a shell.
Matrix top_term(const spectral::Grid& layer, int /*number*/) {
  if (layer.has_centre()) {
    return Matrix::Zero(layer.size(), layer.size());
  }
  const Array top = spectral::jacobi_vandermonde(2 * layer.x() - 1, 0, 0).rightCols(1);
  const Array weighted = top * layer.quadrature(0);
  return top.matrix() * weighted.matrix().transpose() / (top * weighted).sum();
}

class Monopole final : public Charge {
 public:
  explicit Monopole(Slice& slice) : Charge(slice, {0, Parity::polar}) {
    if (slice.has_star()) {
      to_surface_ = spectral::SmallMatrix(domain().grid().integral_to_surface(1));
    }
    if (layout().interfaces > 0) {
      top_terms_ = spectral::SmallMatrix(domain().grid().by_layers(top_term));
    }
  }

  void fields(const double* state, InteriorJets& jets) override {
    forced_fields(state, nullptr, jets);
    const int n = layout().nodes;
    const auto& star = domain().background();
    double* integrand = scratch(Row::integrand);
    const auto D_dot = [&](int i, const background::Point& b) {
      return b.theta() * jets(Field::lapse)[i] / 2 - jets(Field::stretch)[i] - jets(Field::P)[i];
    };
    for (int i = 0; i < n; ++i) {
      const background::Point b = star.at(i);
      integrand[i] = 2 * b.a * b.b * (b.A * D_dot(i, b) - b.theta() * b.A_D * jets(Field::D)[i]);
    }
    to_surface_.apply(integrand, scratch(Row::integral));
    for (int i = 0; i < n; ++i) {
      const background::Point b = star.at(i);
      jets(Field::lapse_rate)[i] = 2 * b.c2 * (D_dot(i, b) - b.e * b.theta() * jets(Field::D)[i]) -
                                   scratch(Row::integral)[i] / b.a;
    }
    double* lapse_rate = jets(Field::lapse_rate);
    for (const Interface& interface : domain().interfaces()) {
      const double jump = star[Quantity::a][interface.inner] *
                          (lapse_rate[interface.outer] - lapse_rate[interface.inner]);
      for (int i = 0; i <= interface.inner; ++i) {
        lapse_rate[i] += jump / star[Quantity::a][i];
      }
    }
  }

  void forced_fields(const double* state, const double* forcing, InteriorJets& jets) override {
    forcing = or_none(forcing);
    Operator::fields(state, jets);
    differentiate(state, forcing);
    for (int i = 0; i < layout().nodes; ++i) {
      const Local u = at(i, domain().background().at(i), state, forcing);
      jets(Field::K)[i] += forcing[forcing_layout()[MonopoleRow::K_offset] + i];
      jets(Field::g)[i] = forcing[forcing_layout()[MonopoleRow::g] + i];
      jets(Field::Q)[i] = u.Q;
      jets(Field::phi)[i] = u.phi;
      jets(Field::H)[i] = u.H;
      jets(Field::lapse)[i] = u.lapse;
      jets(Field::stretch)[i] = u.stretch;
    }
  }

  [[nodiscard]] double size(const double* state) const override {
    return std::max(Eigen::Map<const Vector>(state, layout().nodes).lpNorm<Eigen::Infinity>(),
                    2 * std::abs(state[layout().scalar()]) / slice().exterior().radius());
  }

  [[nodiscard]] NullJets::Values null_jets_at(double /*sigma*/,
                                              const double* state) const override {
    NullJets::Values jets{};
    jets[NullJets::highest] = epsilon(state);
    return jets;
  }

  void null_jets(const double* state, NullJets& jets) override {
    const Exterior& outside = slice().exterior();
    const double unit = 2 * outside.mass();
    jets[0][0] = epsilon(state);
    jets[1][0] = epsilon(state) * slice().history().retarded_time(slice().time()) / unit;
    if (slice().has_star()) {
      const int last = layout().nodes - 1;
      const background::Point b = domain().background().surface();
      const double radial = b.r * (state[layout()[Field::K] + last] / 2 - epsilon(state));
      const double advanced = state[layout().clock()];
      jets.surface = {
          boost(state, b), ((1 - unit / b.r) * advanced / 2 - radial) / unit, advanced / unit, 0, 0,
          epsilon(state)};
    }
  }

  [[nodiscard]] NullMetric metric_at(double sigma, const double* state,
                                     const double* forcing) const override {
    if (forcing == nullptr) {
      return {.K = 2 * epsilon(state), .K_lN = -2 * epsilon(state)};
    }
    return Charge::metric_at(sigma, state, forcing);
  }

 protected:
  double interior_rate(const double* state, const double* forcing,
                       const SurfaceFields& /*mismatch*/, double* result) override {
    differentiate(state, forcing);
    const Layout& in = layout();
    const auto& star = domain().background();
    double* K_rate = result + in[Field::K];
    double* P_rate = result + in[Field::P];
    double* mass_rate = result + in[Field::mass];
    double* D_rate = result + in[Field::D];
    for (int i = 0; i < in.nodes; ++i) {
      const auto source = [&](MonopoleRow row) { return forcing[forcing_layout()[row] + i]; };
      const background::Point b = star.at(i);
      const Local u = at(i, b, state, forcing);
      const double work = b.p() * (b.U * (3 * u.K - u.lapse) + u.P) / 2 + b.U * b.w * u.H;
      K_rate[i] = b.a * (u.P - b.U * u.lapse);
      P_rate[i] = b.a * (-2 * b.U * u.P - b.U_dot() * u.lapse + b.nu * (u.Q - b.W * u.phi) -
                         b.W * u.lapse_1 + (3 * b.m * u.K - 2 * u.mass) / cube(b.r) -
                         8 * pi * b.w * u.H + source(MonopoleRow::P));
      mass_rate[i] = b.a * (-4 * pi * cube(b.r) * work + source(MonopoleRow::mass));
      D_rate[i] = b.a * (b.theta() * u.lapse / 2 - u.stretch - u.P + source(MonopoleRow::D));
    }
    filter(state + in[Field::P], P_rate);
    for (const Interface& interface : domain().interfaces()) {
      const Seam seam(domain(), interface, forcing_layout(), forcing);
      const background::Point b = star.at(interface.inner);
      const double opening =
          (seam.jump(K_rate) + b.a * seam.offset(Offset::radial_K_rate)) / (2 * b.W) +
          b.a * seam.offset(Offset::xi_rate);
      const Seam::Slip slip = seam.join_fluid(gap(seam, b, state + in[Field::K]), opening,
                                              state + in[Field::D], D_rate);
      seam.spread(slip, [&](int i, double speed) {
        const background::Point here = star.at(i);
        K_rate[i] += 2 * here.W * speed;
        mass_rate[i] -= work_per_distance(here) * speed;
      });
    }

    const int last = in.nodes - 1;
    const background::Point b = star.surface();
    if (slice().history().surface.has_sound) {
      // A proper displacement of the surface changes K by 2 W times as much.
      K_rate[last] += 2 * b.W * surface_cell() *
                      release_surface(state[in[Field::D] + last], forcing, D_rate[last]);
    }
    result[in.clock()] =
        b.a * v_dot() * (boost(state, b) - epsilon(state) - scratch(Row::lapse)[last] / 2);
    return 0;
  }

  [[nodiscard]] Field constrained() const override { return Field::mass; }

  void constraints(const double* state, const double* forcing, Residuals& residuals) override {
    const Domain& inside = domain();
    const double* K = state + layout()[Field::K];
    const double* D = state + layout()[Field::D];
    const double* source = forcing + forcing_layout()[MonopoleRow::constraint_mass];
    double* K_1 = scratch(Row::K_1);
    double* mass_1 = scratch(Row::integrand);
    inside.primes(
        {{0, K, K_1}, {layout().class_of(Field::mass), state + layout()[Field::mass], mass_1}});
    for (const Interface& interface : inside.interfaces()) {
      const Seam seam(inside, interface, forcing_layout(), forcing);
      const background::Point b = inside.background().at(interface.inner);
      seam.lift(seam.jump(state + layout()[Field::mass]) + seam.offset(Offset::radial_mass) -
                    work_per_distance(b) * seam.offset(Offset::xi),
                mass_1);
      residuals.interfaces.insert(
          residuals.interfaces.end(),
          {gap(seam, b, K) / b.r,
           (seam.jump_of_pressure(D) + seam.offset(Offset::pressure)) / b.w});
    }
    residuals.constraints.resize(inside.size());
    for (int i = 0; i < inside.size(); ++i) {
      const background::Point b = inside.background().at(i);
      const double energy = b.rho * (K_1[i] + 3 * b.W * K[i]) / 2 + b.W * b.w * D[i];
      residuals.constraints[i] = mass_1[i] - 4 * pi * cube(b.r) * energy - source[i];
      residuals.constraint_scale = std::max(residuals.constraint_scale, std::abs(mass_1[i]));
    }
  }

  [[nodiscard]] Array enclosed(const double* state) const override {
    return Eigen::Map<const Array>(state + layout()[Field::mass], layout().nodes);
  }

  [[nodiscard]] NullMetric metric_of_charge(double charge, double r,
                                            const Covector& twist) const override {
    const double f = 1 - 2 * slice().exterior().mass() / r;
    const Covector V{twist.l + 2 * f * charge / r, twist.N - 4 * charge / r};
    return {.K_ll = 2 * charge / r - f * V.l, .K_lN = -f * V.N / 2 - V.l, .K_NN = -2 * V.N};
  }

 private:
  /// The rows of the scratch.
  struct Row {
    enum { K_1, P_1, lapse, lapse_1, integrand, integral };
  };
  /// The fields at one node. `mass` is without its offset.
  struct Local {
    double K, P, mass, H, Q, phi, stretch, lapse, lapse_1;
  };

  [[nodiscard]] double epsilon(const double* state) const {
    return state[layout().scalar()] / slice().exterior().mass();
  }

  /// The proper distance between the two sides of an interface.
  static double gap(const Seam& seam, const background::Point& b, const double* K) {
    return (seam.jump(K) + seam.offset(Offset::radial_K)) / (2 * b.W) + seam.offset(Offset::xi);
  }

  /// What the mass within an element loses as that moves outwards.
  static double work_per_distance(const background::Point& b) {
    return 4 * pi * cube(b.r) * b.W * b.p();
  }

  static double Q_of(double K, double P, double mass, const background::Point& b) {
    return (b.U * P + ((3 * b.m - b.r) * K - 2 * mass) / cube(b.r)) / b.W;
  }

  /// The relative change of v_dot = 1 / (r W - r U) at the surface.
  [[nodiscard]] double boost(const double* state, const background::Point& b) const {
    const double* top = state + layout().nodes - 1;
    const double K = top[layout()[Field::K]];
    const double P = top[layout()[Field::P]];
    return -(K + b.r * v_dot() * (Q_of(K, P, top[layout()[Field::mass]], b) - P)) / 2;
  }

  /// Fills in the scratch for `at`. Euler's equation gives the lapse, from the surface inwards.
  void differentiate(const double* state, const double* forcing) {
    const Domain& inside = domain();
    const auto& star = inside.background();
    const double* D = state + layout()[Field::D];
    double* lapse = scratch(Row::lapse);
    double* lapse_1 = scratch(Row::lapse_1);
    const auto slope = [&](int i) {
      return 2 * star[Quantity::A][i] * D[i] +
             forcing[forcing_layout()[MonopoleRow::constraint_lapse] + i];
    };
    for (int i = 0; i < inside.size(); ++i) {
      lapse[i] =
          2 * star[Quantity::c2][i] * D[i] + forcing[forcing_layout()[MonopoleRow::lapse] + i];
      scratch(Row::integrand)[i] = star[Quantity::b][i] * slope(i);
    }
    inside.primes({{0, state + layout()[Field::K], scratch(Row::K_1)},
                   {0, state + layout()[Field::P], scratch(Row::P_1)},
                   {0, lapse, lapse_1}});
    to_surface_.apply(scratch(Row::integrand), scratch(Row::integral));
    for (int i = 0; i < inside.size(); ++i) {
      lapse[i] -= scratch(Row::integral)[i];
      lapse_1[i] += slope(i);
    }
    for (const Interface& interface : inside.interfaces()) {  // both sides keep the same time
      const Seam seam(inside, interface, forcing_layout(), forcing);
      Eigen::Map<Array>(lapse, interface.outer) +=
          seam.jump(lapse) + seam.offset(Offset::radial_lapse) -
          2 * star[Quantity::nu][interface.inner] * seam.offset(Offset::xi);
    }
  }

  /// Damps the upper part of the velocity's spectrum. Without it, aliasing makes the highest modes
  /// of a crust or of a soft star grow.
  void filter(const double* P, double* P_rate) {
    const int n = layout().nodes;
    // An empirical value, four times that of the polar modes.
    const double strength = filter_rate(0.12);
    double* upper = scratch(Row::integral);
    domain().high_pass({{P, upper}});
    for (int i = 0; i < n; ++i) {
      P_rate[i] -= strength * upper[i];
    }
    if (layout().interfaces > 0) {
      // The top term of a shell's velocity compresses nothing once the interfaces have slipped, and
      // would grow. It is not driven, and decays.
      Eigen::Map<Array> rate(P_rate, n);
      rate -= top_terms_ % (rate + strength * Eigen::Map<const Array>(P, n));
    }
  }

  Local at(int i, const background::Point& b, const double* state, const double* forcing) {
    const auto source = [&](MonopoleRow row) { return forcing[forcing_layout()[row] + i]; };
    const auto value = [&](Field field) { return state[layout()[field] + i]; };
    const double K_1 = scratch(Row::K_1)[i];
    const double P_1 = scratch(Row::P_1)[i] - source(MonopoleRow::constraint_P);
    Local u{value(Field::K), value(Field::P), value(Field::mass) - source(MonopoleRow::mass_offset),
            b.c2 * value(Field::D) + source(MonopoleRow::H)};
    u.Q = Q_of(u.K, u.P, u.mass, b);
    u.phi = (K_1 - u.Q) / b.W;
    u.stretch = (u.P + (P_1 - (b.mu - b.U) * K_1) / b.W) / 2;
    u.lapse = scratch(Row::lapse)[i];
    u.lapse_1 = scratch(Row::lapse_1)[i];
    return u;
  }

  spectral::SmallMatrix to_surface_, top_terms_;
};

}  // namespace

std::unique_ptr<Operator> make_monopole(Slice& slice) { return std::make_unique<Monopole>(slice); }

}  // namespace tartini::linear
