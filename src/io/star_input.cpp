#include "tartini/io/star_input.hpp"

#include <fmt/format.h>

#include "tartini/io/fluid_input.hpp"
#include "tartini/io/profiles.hpp"
#include "tartini/io/toml_input.hpp"
#include "tartini/support/units.hpp"

namespace tartini::io {
namespace {

using background::Tov;

Tov make_equilibrium(const Section& star, const FluidInput& fluid) {
  const std::string_view key = star.one_of({"central_density", "central_energy_density", "mass"});
  const eos::BarotropePtr matter = fluid.equilibrium();
  try {
    if (key == "mass") {
      return Tov::with_mass(matter, star.real(key));
    }
    if (key == "central_energy_density") {
      return {matter, matter->solve(&eos::State::rho, star.real(key))};
    }
    const double cold = fluid.cold->solve(&eos::State::rest_density, star.real(key));
    return {matter, fluid.hot ? fluid.hot->equilibrium->from_original(cold) : cold};
  } catch (const InputError& error) {
    throw star.error(
        key, fmt::format(
                 "{}; change this value or [eos] (a plain number is in units of G = c = Msun = 1)",
                 error.what()));
  }
}

background::Star make_tov(const Settings& settings, const FluidInput& fluid) {
  const Section& star = settings["star"];
  const Tov equilibrium = make_equilibrium(star, fluid);
  const background::Disturbance disturbance{star.real("radial_velocity"),
                                            star.real("pressure_depletion")};
  for (const std::string_view key : {"radial_velocity", "pressure_depletion"}) {
    if (fluid.cold->surface().has_sound && star.real(key) != 0) {
      throw star.error(key,
                       "a star whose sound speed is not zero at the surface can only be static; "
                       "remove this key");
    }
  }
  if (!fluid.hot) {
    return background::tov_star(equilibrium, settings["eos"].find<double>("gamma1"), disturbance);
  }
  if (disturbance.pressure_depletion != 0) {
    throw star.error("pressure_depletion",
                     "it does not go with eos.thermal_fraction; use radial_velocity instead");
  }
  return background::hot_star(equilibrium, *fluid.hot, disturbance.radial_velocity);
}

background::Star make_profile(const Settings& settings, const std::optional<FluidInput>& fluid) {
  const Section& star = settings["star"];
  const Section& matter = settings["eos"];
  if (fluid && (fluid->hot || matter.has("gamma1"))) {
    throw matter.error(
        fluid->hot ? "thermal_fraction" : "gamma1",
        "it applies only to a tov star; remove it, and give the profile a column entropy");
  }
  const background::StellarModel model = read_stellar_model(star.text("file"));
  if (!fluid && model.entropy.size() > 0) {
    throw star.error("file",
                     "without [eos] the star is dust, which has no entropy; add that section, or "
                     "remove the column");
  }
  try {
    return background::profile_star(model, fluid ? fluid->cold : nullptr,
                                    fluid ? matter.real("thermal_gamma") : 0);
  } catch (const InputError& error) {
    throw star.error("file", fmt::format("{}: {}", star.text("file"), error.what()));
  }
}

void add_remarks(const eos::Smoothed& fluid, background::Star& star) {
  std::ranges::copy(fluid.table().remarks, std::back_inserter(star.remarks));
  if (const auto [largest, rho, in_core] = fluid.departure(star.centre()); largest > 1e-4) {
    star.remarks.push_back(fmt::format(
        "smoothing moves the density at equal pressure by up to {:.1e} of the central one, near "
        "{:.2g} g/cm^3; a lower eos.smoothing moves it less, and needs more nodes",
        largest, rho * units::grams_per_cm3));
  }
}

}  // namespace

InputError unavailable(const Section& section, std::string_view key, const std::string& cure) {
  const std::string value = to_literal(section.entries.at(std::string(key)).value);
  return section.error(key, fmt::format("{} is not available in this release; {}", value, cure));
}

background::Star make_star(const Settings& settings) {
  const Section& star = settings["star"];
  const std::string& model = star.text("model");
  if (model == "tov" && !settings["eos"].is_given) {
    throw settings["eos"].error(
        "", "a tov star needs this section; add it, with K and gamma for a polytrope");
  }
  if (model == "tov" || model == "profile") {
    const bool moves = model == "tov" &&
                       (star.real("radial_velocity") != 0 || star.real("pressure_depletion") != 0);
    const auto fluid = settings["eos"].is_given
                           ? std::make_optional<FluidInput>(settings["eos"], moves)
                           : std::nullopt;
    background::Star made =
        fluid && model == "tov" ? make_tov(settings, *fluid) : make_profile(settings, fluid);
    if (fluid && fluid->smoothed) {
      add_remarks(*fluid->smoothed, made);
    }
    return made;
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
