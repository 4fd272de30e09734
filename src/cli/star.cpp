#include "tartini/cli/commands.hpp"
#include "tartini/cli/console.hpp"
#include "tartini/io/star_input.hpp"
#include "tartini/support/units.hpp"

namespace tartini::cli {

void star(const Input& input, bool as_json) {
  const io::Settings settings = input.read();
  const background::Star model = io::make_star(settings);
  io::Json report{{"model", settings["star"].text("model")},
                  {"mass", model.mass},
                  {"baryon_mass", model.has_matter() ? model.baryon_mass : not_a_number},
                  {"radius", model.radius},
                  {"radius_km", model.radius * units::kilometres},
                  {"compactness", model.mass / model.radius},
                  {"static", model.is_static}};
  if (model.has_matter()) {
    const eos::State centre = model.centre();
    report.update(
        {{"central_density", centre.rest_density},
         {"central_density_g_cm3", centre.rest_density * units::grams_per_cm3},
         {"central_energy_density", centre.rho},
         {"central_pressure", centre.p},
         {"central_sound_speed", model.incompressible ? not_a_number : std::sqrt(centre.c2)}});
  }
  print_report(report, as_json);
}

}  // namespace tartini::cli
