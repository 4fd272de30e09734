#include <fmt/format.h>

#include "tartini/background/evolve.hpp"
#include "tartini/cli/commands.hpp"
#include "tartini/cli/console.hpp"
#include "tartini/io/star_input.hpp"
#include "tartini/linear/spectrum.hpp"
#include "tartini/support/units.hpp"

namespace tartini::cli {
namespace {

void require_spectrum(const io::Settings& settings, const background::Star& star,
                      angular::Multipole mode) {
  if (!star.is_static) {
    throw settings["star"].error(
        "",
        "only a static background has modes; remove radial_velocity, "
        "pressure_depletion and radial_amplitude, or declare a profile near equilibrium static");
  }
  if (!mode.radiates() && !mode.polar()) {
    throw InputError(fmt::format("--l {}: {} has no modes; give l >= 2, or --parity polar", mode.l,
                                 angular::describe(mode)));
  }
  if (!mode.radiates() && !star.has_matter()) {
    throw InputError(fmt::format("--l {}: a black hole has no such modes; give l >= 2", mode.l));
  }
  if (mode.polar() && star.incompressible) {
    throw settings["star"].error(
        "model",
        "the uniform star has an infinite sound speed, so its polar modes are not available; "
        "give --parity axial, or use a tov star with eos.type = \"linear\"");
  }
}

}  // namespace

void modes(const Input& input, int l, const std::string& parity, bool as_json) {
  const io::Settings settings = input.read();
  const background::Star star = io::make_star(settings);
  const angular::Multipole multipole{l, angular::parity_named(parity)};
  require_spectrum(settings, star, multipole);
  warn(star.remarks);
  io::Json list = io::Json::array();
  std::string table = fmt::format("{:<5}{:>19}{:>19}{:>9}{:>15}{:>15}\n", "mode", "Re omega",
                                  "Im omega", "error", "f (kHz)", "damping (s)");
  for (const auto& [name, omega, error] :
       linear::spectrum(background::evolve(star, 0, 1e-6), multipole)) {
    const double kilohertz = omega.real() / (2e3 * pi * units::seconds);
    // A damping that is lost in the error is not a value.
    const double damping = std::abs(omega.imag()) > 3 * error + 1e-14 * std::abs(omega)
                               ? -units::seconds / omega.imag()
                               : not_a_number;
    list.push_back({{"name", name},
                    {"omega", {omega.real(), omega.imag()}},
                    {"error", error},
                    {"f_kHz", kilohertz},
                    {"tau_s", damping}});
    table += fmt::format("{:<5}{:>19.11e}{:>19.11e}{:>9.0e}{:>15.9g}{:>15}\n", name, omega.real(),
                         omega.imag(), error, kilohertz,
                         std::isnan(damping) ? "-" : fmt::format("{:.7g}", damping));
  }
  if (as_json) {
    print_report({{"l", l},
                  {"parity", parity},
                  {"mass", star.mass},
                  {"radius", star.radius},
                  {"modes", list}},
                 true);
  } else {
    print(table);
  }
}

}  // namespace tartini::cli
