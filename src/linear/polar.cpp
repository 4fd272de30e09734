// The polar equations, l >= 2. They are first order in time and space: only phi and psi propagate,
// and K, P and Q follow ordinary differential equations along the fluid. The paper's equivalent
// system for (chi, K, psi) has growing modes at the surface when it is discretised in the same way.

#include "linear/density_change.hpp"
#include "linear/interfaces.hpp"
#include "linear/node_rates.hpp"
#include "tartini/linear/batch_operator.hpp"

namespace tartini::linear {
namespace {

using background::Quantity;

/// What the constraint makes Q'.
double Q_prime(const PolarState& u, const Point& b, const Barrier& barrier, double drho, int i) {
  return b.mu * u.P[i] - 3 * b.W * u.Q[i] + barrier.B_rho * u.phi[i] + barrier.B_0 * u.K[i] +
         16 * pi * b.U * b.w * u.alpha[i] - 8 * pi * drho;
}

/// The rows of slopes, named as in PolarSlopes. x_g is x times g.
enum PolarSlope : int {
  g_row,
  g_1_row,
  K_uu_row,
  K_uu_1_row,
  psi_1_row,
  K_1_row,
  P_1_row,
  f_alpha_row,
  f_alpha_1_row,
  f_g_row,
  x_g_row,
  polar_slopes
};

class Polar final : public BatchOperator {
 public:
  Polar(Slice& slice, Multipole mode) : BatchOperator(slice, mode) {
    static_assert(polar_slopes <= own_slopes);
  }

  void fields(const double* state, InteriorJets& jets) override {
    Operator::fields(state, jets);
    const PolarState u(state, layout());
    const Domain& inside = domain();
    inside.prime(0, u.alpha, jets(Field::g));
    complete_velocity(inside, u, inside.size(), jets(Field::g));
    const double* c2 = inside.background()[Quantity::c2];
    const double* nu = inside.background()[Quantity::nu];
    for (int i = 0; i < inside.size(); ++i) {
      jets(Field::H)[i] = c2[i] * u.D[i] + nu[i] * u.xi[i];
    }
  }

 protected:
  void interior_slopes(const Layout& at, Members members) override {
    const Domain& inside = domain();
    bulk_slopes(inside, at, members);
    for (const Interface& interface : inside.interfaces()) {
      for (const Member& member : members) {
        const PolarState u(member.state, at);
        const Seam seam(inside, interface, forcing_layout(), member.forcing);
        seam.lift(seam.mismatch(u.K, 2), slope(member, K_1_row));
        seam.lift(seam.mismatch(u.P, 3), slope(member, P_1_row));
      }
    }
  }

  [[nodiscard]] std::optional<int> kept_prime(Field field) const override {
    switch (field) {
      case Field::psi:
        return psi_1_row;
      case Field::K:
        return K_1_row;
      case Field::P:
        return P_1_row;
      default:
        return {};
    }
  }

  double rate_from_slopes(const Layout& at, const Member& member, const SurfaceFields& mismatch,
                          double* result) override {
    const PolarState u(member.state, at);
    const PolarFields<double> rate(result, at);
    const Domain& inside = domain();
    bulk_rate(inside, at, member, result);
    for (const Interface& interface : inside.interfaces()) {
      const Seam seam(inside, interface, forcing_layout(), member.forcing);
      const double a = inside.background()[Quantity::a][interface.inner];
      seam.pass_waves(seam.mismatch(u.phi, 0), seam.mismatch(u.psi, 1), rate.phi, rate.psi);
      const Seam::Slip slip =
          seam.join_fluid(seam.jump(u.xi) + seam.offset(Offset::xi),
                          seam.jump(rate.xi) + a * seam.offset(Offset::xi_rate), u.D, rate.D);
      seam.spread(slip, [&](int i, double speed) { rate.xi[i] += speed; });
    }

    const int last = inside.size() - 1;
    const double cell = surface_cell();
    if (slice().history().surface.has_sound) {
      rate.xi[last] += cell * release_surface(u.D[last], member.forcing, rate.D[last]);
    }
    return polar_penalty(mismatch, inside.background().surface(), mode().L(), cell, last, rate);
  }

  void constraints(const double* state, const double* forcing, Residuals& residuals) override {
    const PolarState u(state, layout());
    const Domain& inside = domain();
    const int n = inside.size();
    const double R = slice().exterior().radius();
    double* g = scratch(0);
    double* K_1 = scratch(1);
    double* P_1 = scratch(2);
    double* Q_1 = scratch(3);
    inside.primes({{0, u.alpha, g}, {0, u.K, K_1}, {0, u.P, P_1}});
    prime_of_Q(u, Q_1);
    complete_velocity(inside, u, n, g);
    for (const Interface& interface : inside.interfaces()) {
      const Seam seam(inside, interface, forcing_layout(), forcing);
      const double K = seam.mismatch(u.K, 2);
      const double P = seam.mismatch(u.P, 3);
      const double Q = seam.mismatch(u.Q, 4) - 8 * pi * seam.jump_of_mass(u.xi);
      seam.lift(K, K_1);
      seam.lift(P, P_1);
      seam.lift(Q, Q_1);
      residuals.interfaces.insert(residuals.interfaces.end(),
                                  {seam.mismatch(u.phi, 0), seam.mismatch(u.psi, 1), K, R * P,
                                   R * Q, (seam.jump(u.xi) + seam.offset(Offset::xi)) / R,
                                   (seam.jump_of_pressure(u.D) + seam.offset(Offset::pressure)) /
                                       inside.background()[Quantity::w][interface.inner]});
    }
    residuals.constraints.resize(Eigen::Index{3} * n);
    for (int i = 0; i < n; ++i) {
      const auto source = [&](PolarRow row) { return forcing[forcing_layout()[row] + i]; };
      const Point b = inside.background().at(i);
      const Barrier barrier(mode().L(), b, 1 / b.r);
      double drho = 0;
      set_density_change(drho, b.w, b.rho_1, u.D[i], u.xi[i]);
      drho += source(PolarRow::drho);
      residuals.constraints[i] = R * (K_1[i] - K_prime(u, b, i) - source(PolarRow::constraint_K));
      residuals.constraints[n + i] =
          R * R * (P_1[i] - P_prime(u, b, barrier, g[i], i) - source(PolarRow::constraint_P));
      residuals.constraints[2 * n + i] =
          R * R * (Q_1[i] - Q_prime(u, b, barrier, drho, i) - source(PolarRow::constraint_Q));
      residuals.constraint_scale = std::max({residuals.constraint_scale, R * std::abs(K_1[i]),
                                             R * R * std::abs(P_1[i]), R * R * std::abs(Q_1[i])});
    }
  }

  [[nodiscard]] SurfaceFields fields_at_surface(const Layout& at,
                                                const double* state) const override {
    const int last = layout().nodes - 1;
    return polar_surface_fields({state, at}, domain().background()[Quantity::w][last], last);
  }

  [[nodiscard]] MasterValues outgoing(const double* state) override {
    const Exterior& exterior = slice().exterior();
    return outgoing_values(mode(), exterior.mass(), exterior.radius(), v_dot(),
                           surface_fields(state));
  }

 private:
  /// Q holds 8 pi w xi. Where w vanishes like a fractional power, that is differentiated exactly.
  void prime_of_Q(const PolarState& u, double* result) {
    const Domain& inside = domain();
    if (slice().history().rough_exponent() == 0) {
      inside.prime(-1, u.Q, result);
      return;
    }
    double* rest = scratch(4);
    double* xi_1 = scratch(5);
    const double* w = inside.background()[Quantity::w];
    for (int i = 0; i < inside.size(); ++i) {
      rest[i] = u.Q[i] - 8 * pi * w[i] * u.xi[i];
    }
    inside.primes({{-1, rest, result}, {-1, u.xi, xi_1}});
    for (int i = 0; i < inside.size(); ++i) {
      const Point b = inside.background().at(i);
      result[i] += 8 * pi * ((b.rho_1 - b.w * b.nu) * u.xi[i] + b.w * xi_1[i]);
    }
  }

  /// Turns alpha' into g = zeta + alpha' - nu alpha.
  static void complete_velocity(const Domain& inside, const PolarState& u, int n, double* g) {
    const double* nu = inside.background()[Quantity::nu];
    TARTINI_INDEPENDENT
    for (int i = 0; i < n; ++i) {
      g[i] += u.zeta[i] - nu[i] * u.alpha[i];
    }
  }

  /// Writes the rates at which the filter removes the upper half of the spectra of alpha and g.
  /// Without it, aliasing makes the highest fluid modes grow.
  void filter(const Domain& inside, const Layout& at, Members members) {
    const double strength = filter_rate(polar_filter);
    const double* a = inside.background()[Quantity::a];
    const double* x = inside.envelope(1);
    const double* over_x = inside.envelope(-1);
    const int stride = padded(inside.size());
    Collected<spectral::SmallMatrix::Operand, 2> fields;
    for (const Member& member : members) {
      const double* g = slope(member, g_row);
      double* x_g = slope(member, x_g_row);
      TARTINI_INDEPENDENT
      for (int i = 0; i < stride; ++i) {
        x_g[i] = x[i] * g[i];
      }
      fields.push_back({x_g, slope(member, f_g_row)});
      fields.push_back({member.state + at[Field::alpha], slope(member, f_alpha_row)});
    }
    inside.high_pass(std::span(fields.data(), fields.size()));
    double* rate = slope(members[0], x_g_row);
    TARTINI_INDEPENDENT
    for (int i = 0; i < stride; ++i) {
      rate[i] = strength / a[i];
    }
    for (const Member& member : members) {
      double* of_alpha = slope(member, f_alpha_row);
      double* of_g = slope(member, f_g_row);
      TARTINI_INDEPENDENT
      for (int i = 0; i < stride; ++i) {
        of_alpha[i] *= rate[i];
        of_g[i] *= rate[i] * over_x[i];
      }
    }
  }

  TARTINI_KERNEL void bulk_slopes(const Domain& inside, const Layout& at, Members members) {
    const int n = at.nodes;
    Collected<Domain::Primed, 4> fields;
    for (const Member& member : members) {
      const PolarState u(member.state, at);
      const double* eta = member.forcing + forcing_layout()[PolarRow::eta];
      double* K_uu = slope(member, K_uu_row);
      TARTINI_INDEPENDENT
      for (int i = 0; i < n; ++i) {
        K_uu[i] = u.phi[i] - 2 * eta[i];
      }
      fields.push_back({0, u.alpha, slope(member, g_row)});
      fields.push_back({0, K_uu, slope(member, K_uu_1_row)});
      fields.push_back({1, u.psi, slope(member, psi_1_row)});
      fields.push_back({0, u.K, slope(member, K_1_row)});
    }
    inside.primes(std::span(fields.data(), fields.size()));
    fields.clear();
    for (const Member& member : members) {
      const PolarState u(member.state, at);
      complete_velocity(inside, u, n, slope(member, g_row));
      fields.push_back({-1, slope(member, g_row), slope(member, g_1_row)});
      fields.push_back({0, u.P, slope(member, P_1_row)});
      fields.push_back({0, slope(member, f_alpha_row), slope(member, f_alpha_1_row)});
    }
    filter(inside, at, members);
    inside.primes(std::span(fields.data(), fields.size()));
  }

  TARTINI_KERNEL void bulk_rate(const Domain& inside, const Layout& at, const Member& member,
                                double* result) {
    const PolarState u(member.state, at);
    const PolarFields<double> rate(result, at);
    const double* forcing = member.forcing;
    const ForcingLayout rows = forcing_layout();
    const int n = at.nodes;
    const PolarSlopes slopes{
        slope(member, g_row),       slope(member, g_1_row),       slope(member, K_uu_1_row),
        slope(member, psi_1_row),   slope(member, K_1_row),       slope(member, P_1_row),
        slope(member, f_alpha_row), slope(member, f_alpha_1_row), slope(member, f_g_row)};
    const double L = mode().L();
    const double speed_over_r = damping();
    const double* over_ball = inside.over_ball();
    const double* over_r = inside.over_r();
    TARTINI_INDEPENDENT
    for (int i = 0; i < n; ++i) {
      const auto source = [&](PolarRow row) { return forcing[rows[row] + i]; };
      polar_rates(u, slopes, inside.background().at(i), {L, over_r[i], speed_over_r * over_ball[i]},
                  source, i, rate);
    }
  }
};

}  // namespace

std::unique_ptr<Operator> make_polar(Slice& slice, Multipole mode) {
  return std::make_unique<Polar>(slice, mode);
}

}  // namespace tartini::linear
