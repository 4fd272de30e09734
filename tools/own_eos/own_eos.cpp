// Builds a star from an equation of state that Tartini does not have, and lists its modes.

#include <fmt/format.h>

#include <cmath>

#include "tartini/background/evolve.hpp"
#include "tartini/linear/spectrum.hpp"

namespace {

using namespace tartini;

/// Buchdahl's (1967) fluid, rho = 12 sqrt(scale p) - 5 p. Its star of compactness b = M/R has
/// R^2 = pi (1 - b)^2 / (288 scale (1 - 2b)).
class Buchdahl final : public eos::Barotrope {
 public:
  explicit Buchdahl(double scale) : scale_(scale) {}

  [[nodiscard]] eos::State at(double log_enthalpy) const override {
    const double root = -3 * std::expm1(-2 * log_enthalpy);  // sqrt(p / scale)
    const double p = scale_ * root * root;
    const double rho = 12 * scale_ * root - 5 * p;
    return {.rest_density = (rho + p) * std::exp(-log_enthalpy),
            .rho = rho,
            .p = p,
            .log_enthalpy = log_enthalpy,
            .c2 = root / (6 - 5 * root),
            .e = 12 * (3 - root) / square(6 - 5 * root),
            .gamma = (12 - 4 * root) / (6 - 5 * root)};
  }
  /// The density vanishes linearly with depth.
  [[nodiscard]] eos::Surface surface() const override { return {.exponent = 1}; }
  /// There the sound speed reaches that of light.
  [[nodiscard]] double limit() const override { return std::log(1.5) / 2; }

 private:
  double scale_;
};

}  // namespace

int main() {
  const background::Tov equilibrium(std::make_shared<Buchdahl>(1e-4), 0.15);
  fmt::print("mass {:.12g}\nradius {:.12g}\n", equilibrium.mass(), equilibrium.radius());
  const auto history = background::evolve(background::tov_star(equilibrium), 0, 1e-6);
  for (const auto& mode : linear::spectrum(history, {2, angular::Parity::polar})) {
    fmt::print("{} {:.9g} {:.4e}\n", mode.name, mode.omega.real(), mode.omega.imag());
  }
}
