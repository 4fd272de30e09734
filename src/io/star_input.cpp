#include "tartini/io/star_input.hpp"

#include <fmt/core.h>

#include "tartini/io/toml_input.hpp"

namespace tartini::io {
namespace {

using background::Tov;

eos::BarotropePtr make_fluid(const Section& section) {
  const std::string& type = section.text("type");
  if (type == "linear") {
    return eos::linear(section.real("sound_speed_squared"), section.real("surface_density"));
  }
  if (type != "polytrope" && type != "energy_polytrope") {
    throw unavailable(section, "type", "use polytrope, energy_polytrope or linear");
  }
  const double gamma = section.real("gamma");
  if (section.entries.at("K").has_unit && gamma != 2) {
    throw section.error(
        "K", "it is an area only for gamma = 2; give it as a plain number, with G = c = Msun = 1");
  }
  return (type == "polytrope" ? eos::polytrope : eos::energy_polytrope)(section.real("K"), gamma);
}

Tov make_equilibrium(const Section& star, const eos::BarotropePtr& fluid) {
  std::vector<std::string_view> given;
  for (const std::string_view key : {"central_density", "central_energy_density", "mass"}) {
    if (star.has(key)) {
      given.push_back(key);
    }
  }
  if (given.size() != 1) {
    throw star.error(given.empty() ? "central_density" : given.back(),
                     "give exactly one of central_density, central_energy_density and mass");
  }
  const std::string_view key = given.front();
  try {
    if (key == "mass") {
      return Tov::with_mass(fluid, star.real(key));
    }
    return {fluid,
            fluid->solve(key == "central_density" ? &eos::State::rest_density : &eos::State::rho,
                         star.real(key))};
  } catch (const InputError& error) {
    throw star.error(
        key, fmt::format(
                 "{}; change this value or [eos] (a plain number is in units of G = c = Msun = 1)",
                 error.what()));
  }
}

background::Star make_tov(const Section& star, const Section& fluid) {
  if (!fluid.is_given) {
    throw fluid.error("",
                      "a tov star needs this section; add it, with K and gamma for a polytrope");
  }
  const Tov equilibrium = make_equilibrium(star, make_fluid(fluid));
  const background::Disturbance disturbance{star.real("radial_velocity"),
                                            star.real("pressure_depletion")};
  for (const std::string_view key : {"radial_velocity", "pressure_depletion"}) {
    if (equilibrium.fluid()->surface().has_sound && star.real(key) != 0) {
      throw star.error(key,
                       "a star whose sound speed is not zero at the surface can only be static; "
                       "remove this key");
    }
  }
  return background::tov_star(equilibrium, fluid.find<double>("gamma1"), disturbance);
}

}  // namespace

InputError unavailable(const Section& section, std::string_view key, const std::string& cure) {
  const std::string value = to_literal(section.entries.at(std::string(key)).value);
  return section.error(key, fmt::format("{} is not available in this release; {}", value, cure));
}

background::Star make_star(const Settings& settings) {
  const Section& star = settings["star"];
  const std::string& model = star.text("model");
  if (model == "tov") {
    return make_tov(star, settings["eos"]);
  }
  if (model == "profile") {
    throw unavailable(star, "model", "use tov, uniform, dust or black_hole");
  }
  if (settings["eos"].is_given) {
    throw settings["eos"].error(
        "", fmt::format("the model \"{}\" has no equation of state; remove this section", model));
  }
  if (!star.has("mass")) {
    throw star.error("mass", "it is missing; add it, for example as mass = 1.0");
  }
  const double mass = star.real("mass");
  if (model == "black_hole") {
    return background::black_hole(mass);
  }
  const double radius = star.real("radius");
  if (radius <= 2 * mass) {
    throw star.error("radius",
                     fmt::format("{:g} is not outside the horizon; give more than 2 mass = {:g}",
                                 radius, 2 * mass));
  }
  if (model == "uniform") {
    if (radius <= 2.25 * mass) {
      throw star.error(
          "radius",
          fmt::format("no static star is this compact (Buchdahl's limit); give more than {:g}",
                      2.25 * mass));
    }
    return background::uniform_star(mass, radius);
  }
  return star.blame("radius",
                    [&] { return background::dust_ball(mass, radius, star.real("taper")); });
}

}  // namespace tartini::io
