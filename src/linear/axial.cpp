// The axial equations, l >= 2. delta and lambda propagate, and Pi and beta follow the fluid.

#include "linear/interfaces.hpp"
#include "linear/node_rates.hpp"
#include "tartini/linear/batch_operator.hpp"

namespace tartini::linear {
namespace {

class Axial final : public BatchOperator {
 public:
  Axial(Slice& slice, Multipole mode) : BatchOperator(slice, mode) {}

 protected:
  /// The slopes are the primes of delta, lambda and Pi.
  void interior_slopes(const Layout& at, Members members) override {
    Collected<Domain::Primed, 3> fields;
    for (const Member& member : members) {
      const AxialState u(member.state, at);
      fields.push_back({0, u.delta, slope(member, 0)});
      fields.push_back({1, u.lambda, slope(member, 1)});
      fields.push_back({at.class_of(Field::Pi), u.Pi, slope(member, 2)});
    }
    const Domain& inside = domain();
    inside.primes(std::span(fields.data(), fields.size()));
    for (const Interface& interface : inside.interfaces()) {
      for (const Member& member : members) {
        const Seam seam(inside, interface, forcing_layout(), member.forcing);
        seam.lift(seam.mismatch(member.state + at[Field::Pi], 2), slope(member, 2));
      }
    }
  }

  [[nodiscard]] std::optional<int> kept_prime(Field field) const override {
    if (field == Field::beta) {
      return {};
    }
    return static_cast<int>(field) - static_cast<int>(Field::delta);
  }

  double rate_from_slopes(const Layout& at, const Member& member, const SurfaceFields& mismatch,
                          double* result) override {
    const AxialFields<double> rate(result, at);
    const Domain& inside = domain();
    bulk_rate(inside, at, member, result);
    for (const Interface& interface : inside.interfaces()) {
      const AxialState u(member.state, at);
      const Seam seam(inside, interface, forcing_layout(), member.forcing);
      seam.pass_waves(seam.mismatch(u.delta, 0), seam.mismatch(u.lambda, 1), rate.delta,
                      rate.lambda);
    }
    return axial_penalty(mismatch, slice().history().surface_lapse, slice().exterior().radius(),
                         surface_cell(), layout().nodes - 1, rate);
  }

  void constraints(const double* state, const double* forcing, Residuals& residuals) override {
    const AxialState u(state, layout());
    const Domain& inside = domain();
    const double R = slice().exterior().radius();
    double* Pi_1 = scratch(0);
    inside.prime(layout().class_of(Field::Pi), u.Pi, Pi_1);
    for (const Interface& interface : inside.interfaces()) {
      const Seam seam(inside, interface, forcing_layout(), forcing);
      seam.lift(seam.mismatch(u.Pi, 2), Pi_1);
      residuals.interfaces.insert(residuals.interfaces.end(),
                                  {seam.mismatch(u.delta, 0) / R, seam.mismatch(u.lambda, 1) / R,
                                   seam.mismatch(u.Pi, 2) * R * R});
    }
    residuals.constraints.resize(inside.size());
    for (int i = 0; i < inside.size(); ++i) {
      const Point b = inside.background().at(i);
      const double unit = square(b.r * b.r) / R;
      const double source = forcing[forcing_layout()[AxialRow::constraint_Pi] + i];
      residuals.constraints[i] = unit * (Pi_1[i] - Pi_prime(u, b, mode().L(), 1 / b.r, i) - source);
      residuals.constraint_scale = std::max(residuals.constraint_scale, unit * std::abs(Pi_1[i]));
    }
  }

  [[nodiscard]] SurfaceFields fields_at_surface(const Layout& at,
                                                const double* state) const override {
    const AxialState u(state + layout().nodes - 1, at);
    return {*u.delta, *u.lambda, *u.Pi};
  }

  /// delta + lambda is -(r N(Z) - Z) / (v_dot (L - 2)), and the equations give its N derivative.
  [[nodiscard]] MasterValues outgoing(const double* state) override {
    const AxialState u(state, layout());
    const Domain& inside = domain();
    const int last = inside.size() - 1;
    const Point b = inside.background().surface();
    inside.primes({{0, u.delta, scratch(0)}, {1, u.lambda, scratch(1)}});
    const double sum = u.delta[last] + u.lambda[last];
    const double sum_1 = scratch(0)[last] + scratch(1)[last];
    const double change = square(b.r) * u.Pi[last] +
                          2 * (b.U * u.lambda[last] + b.W * u.delta[last] - b.mu * sum - sum_1);
    const double n = mode().L() - 2;
    MasterValues master{cube(b.r) * u.Pi[last]};
    master.n1 = (master.Z - n * v_dot() * sum) / b.r;
    master.n2 = (2 * master.n1 - n * square(v_dot()) * change) / b.r;
    return master;
  }

 private:
  TARTINI_KERNEL void bulk_rate(const Domain& inside, const Layout& at, const Member& member,
                                double* result) {
    const AxialState u(member.state, at);
    const AxialFields<double> rate(result, at);
    const double* forcing = member.forcing;
    const AxialSlopes slopes{slope(member, 0), slope(member, 1), slope(member, 2)};
    const ForcingLayout rows = forcing_layout();
    const int n = at.nodes;
    const double L = mode().L();
    const double speed_over_r = damping();
    const double* over_ball = inside.over_ball();
    const double* over_r = inside.over_r();
    TARTINI_INDEPENDENT
    for (int i = 0; i < n; ++i) {
      const auto source = [&](AxialRow row) { return forcing[rows[row] + i]; };
      axial_rates(u, slopes, inside.background().at(i), {L, over_r[i], speed_over_r * over_ball[i]},
                  source, i, rate);
    }
  }
};

}  // namespace

std::unique_ptr<Operator> make_axial(Slice& slice, Multipole mode) {
  return std::make_unique<Axial>(slice, mode);
}

}  // namespace tartini::linear
