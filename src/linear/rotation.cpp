// Axial l = 1. Each shell keeps its angular momentum, and the exterior is Kerr's to first order.
// The gauge is lambda = 0 inside and kappa_A = spin (dv)_A / r outside, with delta continuous.

#include "tartini/linear/operator.hpp"

namespace tartini::linear {
namespace {

using background::Point;

class Rotation final : public Operator {
 public:
  explicit Rotation(Slice& slice) : Operator(slice, {1, Parity::axial}) {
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
  double interior_rate(const double* state, const double* /*forcing*/,
                       const SurfaceFields& /*mismatch*/, double* result) override {
    const auto& background = domain().background();
    for (int i = 0; i < layout().nodes; ++i) {
      const Point b = background.at(i);
      const int Pi = layout()[Field::Pi] + i;
      const int beta = layout()[Field::beta] + i;
      result[Pi] = -4 * b.a * b.U * state[Pi];
      result[beta] = b.a * b.c2 * b.theta() * state[beta];
    }
    return 0;
  }

  // A rotation has nothing to monitor and nothing to match.
  void constraints(const double* /*state*/, const double* /*forcing*/,
                   Residuals& /*residuals*/) override {}
  [[nodiscard]] SurfaceFields surface_fields(const double* /*state*/) const override { return {}; }
  [[nodiscard]] MasterValues outgoing(const double* /*state*/) override { return {}; }

 private:
  spectral::SmallMatrix integral_;
};

}  // namespace

std::unique_ptr<Operator> make_rotation(Slice& slice) { return std::make_unique<Rotation>(slice); }

}  // namespace tartini::linear
