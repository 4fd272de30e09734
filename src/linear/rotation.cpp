// Axial l = 1. Each shell keeps its angular momentum, and the exterior is Kerr's to first order.
// The gauge is lambda = 0 inside and kappa_A = spin (dv)_A / r outside, with delta continuous.

#include "linear/interfaces.hpp"
#include "tartini/linear/charge.hpp"

namespace tartini::linear {
namespace {

using background::Point;

class Rotation final : public Charge {
 public:
  explicit Rotation(Slice& slice) : Charge(slice, {1, Parity::axial}) {
    if (slice.has_star()) {
      integral_ = spectral::SmallMatrix(domain().grid().integral_to_surface(1));
    }
  }

  /// With y = delta / r^2, the definition of Pi is (a y)' = a Pi. Its dot gives that of y, and so
  /// G.
  void fields(const double* state, InteriorJets& jets) override {
    Operator::fields(state, jets);
    const auto& background = domain().background();
    const int n = layout().nodes;
    const double* Pi = state + layout()[Field::Pi];
    double* integrand = scratch(0);
    double* y = scratch(1);
    double* integral = scratch(2);

    const Point top = background.surface();
    const double surface_y = -top.r * Pi[n - 1] * v_dot() / 3;
    const double surface_y_dot = surface_y * (top.nu - 3 * top.U - top.m * v_dot() / square(top.r));
    for (int i = 0; i < n; ++i) {
      const Point b = background.at(i);
      integrand[i] = b.a * b.b * Pi[i];
    }
    integral_.apply(integrand, y);
    for (int i = 0; i < n; ++i) {
      const Point b = background.at(i);
      y[i] = (top.a * surface_y - y[i]) / b.a;
      integrand[i] =
          square(b.a) * b.b * ((b.mu - 4 * b.U) * Pi[i] - (b.mu * b.nu + b.nu_dot()) * y[i]);
    }
    integral_.apply(integrand, integral);
    for (int i = 0; i < n; ++i) {
      const Point b = background.at(i);
      const double y_dot = (square(top.a) * surface_y_dot - integral[i]) / square(b.a);
      jets(Field::delta)[i] = square(b.r) * y[i];
      jets(Field::lambda)[i] = 0;
      jets(Field::G)[i] = square(b.r) * (y_dot + b.theta() * y[i]);
    }
  }

  [[nodiscard]] double size(const double* state) const override {
    return std::sqrt(mode().L()) * std::abs(state[layout().scalar()]) /
           square(slice().exterior().radius());
  }

  /// The constant takes the place of Psi.
  [[nodiscard]] NullJets::Values null_jets_at(double /*sigma*/,
                                              const double* state) const override {
    NullJets::Values jets{};
    jets[NullJets::highest] = state[layout().scalar()] / square(2 * slice().exterior().mass());
    return jets;
  }
  void null_jets(const double* state, NullJets& jets) override {
    jets.surface = null_jets_at(1, state);
    std::fill_n(jets[0], jets.rows.stride(), jets.surface[NullJets::highest]);
  }

 protected:
  double interior_rate(const double* state, const double* forcing,
                       const SurfaceFields& /*mismatch*/, double* result) override {
    const auto& background = domain().background();
    for (int i = 0; i < layout().nodes; ++i) {
      const Point b = background.at(i);
      const int Pi = layout()[Field::Pi] + i;
      const int beta = layout()[Field::beta] + i;
      result[Pi] = b.a * (-4 * b.U * state[Pi] + forcing[forcing_layout()[AxialRow::Pi] + i]);
      result[beta] =
          b.a * (b.c2 * b.theta() * state[beta] + forcing[forcing_layout()[AxialRow::beta] + i]);
    }
    return 0;
  }

  [[nodiscard]] Field constrained() const override { return Field::Pi; }

  void constraints(const double* state, const double* forcing, Residuals& residuals) override {
    const Domain& inside = domain();
    const double* Pi = state + layout()[Field::Pi];
    const double* beta = state + layout()[Field::beta];
    const double* source = forcing + forcing_layout()[AxialRow::constraint_Pi];
    double* Pi_1 = scratch(0);
    inside.prime(layout().class_of(Field::Pi), Pi, Pi_1);
    for (const Interface& interface : inside.interfaces()) {
      const Seam seam(inside, interface, forcing_layout(), forcing);
      seam.lift(seam.mismatch(Pi, 2), Pi_1);
    }
    residuals.constraints.resize(inside.size());
    for (int i = 0; i < inside.size(); ++i) {
      const Point b = inside.background().at(i);
      const double unit = square(b.r * b.r) / slice().exterior().radius();
      residuals.constraints[i] =
          unit * (Pi_1[i] + 4 * b.W * Pi[i] + 16 * pi * b.w * beta[i] / square(b.r) - source[i]);
      residuals.constraint_scale = std::max(residuals.constraint_scale, unit * std::abs(Pi_1[i]));
    }
  }

  [[nodiscard]] Array enclosed(const double* state) const override {
    return Eigen::Map<const Array>(state + layout()[Field::Pi], layout().nodes) *
           domain().background().array(background::Quantity::r).pow(4) / 3;
  }

  [[nodiscard]] NullMetric metric_of_charge(double charge, double r,
                                            const Covector& twist) const override {
    return {.kappa_l = charge / r + r * r * twist.l, .kappa_N = r * r * twist.N};
  }

 private:
  spectral::SmallMatrix integral_;
};

}  // namespace

std::unique_ptr<Operator> make_rotation(Slice& slice) { return std::make_unique<Rotation>(slice); }

}  // namespace tartini::linear
