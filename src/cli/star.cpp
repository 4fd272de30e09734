#include <fmt/format.h>
#include <fmt/ranges.h>

#include "background/deformability.hpp"
#include "background/family.hpp"
#include "io/input/layered_input.hpp"
#include "io/input/stratification.hpp"
#include "io/input/table_input.hpp"
#include "linear/modes/search.hpp"
#include "tartini/background/evolve.hpp"
#include "tartini/cli/commands.hpp"
#include "tartini/cli/console.hpp"
#include "tartini/io/fluid_input.hpp"
#include "tartini/io/profiles.hpp"
#include "tartini/io/star_input.hpp"
#include "tartini/support/units.hpp"

namespace tartini::cli {
namespace {

using background::Tov;

/// The squared speeds of sound at the centre and at their highest.
std::pair<double, double> sound_speeds(const background::Star& model) {
  const auto elements = model.elements(model.radius * Array::LinSpaced(300, 1e-6, 1));
  return {model.centre().c2, std::ranges::max(elements, {}, &eos::State::c2).c2};
}

/// Of a table, the mean over a fiftieth of the radius is taken, since rounding or a joint can make
/// sound far too fast between two rows.
std::pair<double, double> sound_speeds(const io::LayeredStar& star) {
  const std::vector<background::Cell>& cells = star.strata.outline();
  const double central = 1 / cells.front().front().softness;
  double fastest = central;
  double length = 0;
  double softness = 0;
  for (const background::Cell& cell : cells) {
    if (!star.rival) {
      fastest = std::max(fastest, 1 / cell.front().softness);
    }
    length += integral_over(cell, [](const background::Shell&) { return 1.0; });
    softness += integral_over(cell, &background::Shell::softness);
    if (length > star.strata.radius() / 50) {
      fastest = std::max(fastest, std::exchange(length, 0) / std::exchange(softness, 0));
    }
  }
  return {central, fastest};
}

io::Json describe_matter(const background::Star& model, const io::LayeredStar* layers) {
  const eos::State centre = model.centre();
  io::Json report{{"central_density", centre.rest_density},
                  {"central_density_g_cm3", centre.rest_density * units::grams_per_cm3},
                  {"central_energy_density", centre.rho},
                  {"central_energy_density_g_cm3", centre.rho * units::grams_per_cm3},
                  {"central_pressure", centre.p}};
  if (model.incompressible) {
    report["causal"] = false;
    return report;
  }
  const auto [central, fastest] = layers != nullptr ? sound_speeds(*layers) : sound_speeds(model);
  report.update({{"central_sound_speed", std::sqrt(central)},
                 {"highest_sound_speed", std::sqrt(fastest)},
                 {"causal", fastest <= 1}});
  return report;
}

/// Of the star itself, or of the equilibrium from which it is set off.
io::Json describe_stability(const background::Star& model, const io::LayeredStar* layers) {
  const background::Star& resting = model.at_rest();
  std::vector<linear::Eigenmode> modes;
  if (layers != nullptr) {
    modes = linear::find_modes(layers->strata, {0, angular::Parity::polar}).modes;
  } else if (resting.is_static) {
    modes = linear::radial_spectrum(background::evolve(resting, 0, 1e-6));
  }
  if (modes.empty() || modes.front().overtone > 0) {
    return {{"radially_stable", nullptr}};
  }
  return {{"radially_stable", modes.front().omega.real() > 0}};
}

constexpr std::array deformability_names{"love_k2",           "love_k3",
                                         "love_k4",           "tidal_deformability",
                                         "moment_of_inertia", "quadrupole_over_kerr"};

std::array<double, deformability_names.size()> in_columns(const background::Deformability& of) {
  return {of.love[0],           of.love[1],
          of.love[2],           of.tidal_deformability,
          of.moment_of_inertia, of.quadrupole_over_kerr};
}

/// The values are NaN for a star that moves.
io::Json describe_deformability(const background::Star& model, const io::LayeredStar* layers) {
  const background::Deformability own = layers != nullptr ? deformability(layers->strata)
                                        : model.is_static ? deformability(model)
                                                          : background::Deformability{};
  const auto known = [&](double value) { return model.is_static ? value : not_a_number; };
  io::Json report;
  for (int k = 0; k < count(deformability_names); ++k) {
    report[deformability_names.at(k)] = known(in_columns(own).at(k));
  }
  report["mass_shift_over_spin_squared"] = known(own.mass_shift);
  if (layers != nullptr && layers->rival) {
    const background::Strata& rival = *layers->rival;
    const background::Deformability other = deformability(rival);
    const auto change = [](double from, double to) { return std::abs(to / from - 1); };
    report.update({{"interpolation_error_of_mass", change(model.mass, rival.mass())},
                   {"interpolation_error_of_radius", change(model.radius, rival.radius())},
                   {"interpolation_error_of_tides",
                    change(own.tidal_deformability, other.tidal_deformability)},
                   {"interpolation_error_of_moments",
                    std::max(change(own.moment_of_inertia, other.moment_of_inertia),
                             change(own.quadrupole_over_kerr, other.quadrupole_over_kerr))}});
  }
  return report;
}

/// The first maximum, unless the static star of the input lies on a branch that rises above it.
Tov heaviest_beside(const eos::BarotropePtr& fluid, const background::Star& model, bool is_member) {
  Tov top = Tov::heaviest(fluid);
  if (is_member && model.mass > top.mass() * (1 + 1e-4)) {
    top = background::heaviest_from(fluid, fluid->solve(&eos::State::p, model.centre().p));
  }
  return top;
}

/// NaN if the family has no such star.
double radius_km_at(const eos::BarotropePtr& fluid, double mass) {
  try {
    return Tov::with_mass(fluid, mass).radius() * units::kilometres;
  } catch (const InputError&) {
    return not_a_number;
  }
}

io::Json describe_family(const eos::BarotropePtr& fluid, const background::Star& model,
                         bool is_member) {
  try {
    const Tov top = heaviest_beside(fluid, model, is_member);
    return {{"maximum_mass", top.mass()},
            {"maximum_is_at_the_end_of_the_table", top.is_at_limit()},
            {"radius_at_maximum_km", top.radius() * units::kilometres},
            {"radius_1.4_km", radius_km_at(fluid, 1.4)}};
  } catch (const InputError&) {  // it is too soft to have one
    return {{"maximum_mass", nullptr}};
  }
}

std::string mass_radius_curve(const eos::BarotropePtr& fluid) {
  const double top = Tov::heaviest(fluid).central_log_enthalpy();
  std::string text = fmt::format(
      "central_density_g_cm3,central_energy_density_g_cm3,mass,baryon_mass,radius_km,{}\n",
      fmt::join(deformability_names, ","));
  for (int k = 10; k <= 150 && k * top / 100 <= fluid->limit(); ++k) {
    const Tov member(fluid, k * top / 100);
    const eos::State centre = fluid->at(member.central_log_enthalpy());
    text +=
        fmt::format("{:.10g},{:.10g},{:.10g},{:.10g},{:.10g},{:.10g}\n",
                    centre.rest_density * units::grams_per_cm3, centre.rho * units::grams_per_cm3,
                    member.mass(), member.baryon_mass(), member.radius() * units::kilometres,
                    fmt::join(in_columns(eos::edges_of(*fluid).empty()
                                             ? deformability(background::tov_star(member))
                                             : deformability(background::Strata(member))),
                              ","));
  }
  return text;
}

/// How the star of a run departs from its table.
io::Json describe_smoothing(const io::Settings& settings, const io::StarRecipe& recipe,
                            const background::Star& model) {
  const auto own = io::FluidInput(settings["eos"], recipe.treatment).smoothed;
  const auto [largest, rho, in_core] = own->departure(model.centre());
  const io::StarChange change =
      io::smoothing_effect(settings["star"], own, model.at_rest().centre());
  io::Json report{{"eos_departure", largest},
                  {"eos_departure_at_g_cm3", rho * units::grams_per_cm3},
                  {"eos_departure_in_core", in_core},
                  {"eos_departure_of_mass", change.mass},
                  {"eos_departure_of_radius", change.radius}};
  if (const std::vector<int>& lines = own->table().dropped_lines; !lines.empty()) {
    report["eos_dropped_lines"] = lines;
  }
  return report;
}

void check_files(const io::Settings& settings, const StarFiles& files) {
  const io::Section& matter = settings["eos"];
  if (!files.mass_radius.empty() && (!matter.is_given || matter.real("thermal_fraction") > 0)) {
    throw InputError(
        "--mass-radius: the curve is that of a cold equation of state; give an input with one");
  }
  if (!files.profile.empty() && settings["star"].text("model") != "tov") {
    throw InputError("--profile: only a tov star can be written; give an input with one");
  }
  if (!files.profile.empty() && (matter.has("gamma1") || !io::frozen_key(matter).empty())) {
    say("warning: a profile cannot hold an adiabatic index, so the star in it is not stratified");
  }
}

}  // namespace

void star(const Input& input, const StarFiles& files, bool as_json) {
  const io::Settings settings = input.read();
  const io::Section& given = settings["eos"];
  const auto matter =
      io::can_stay_unsmoothed(given) ? std::make_optional<io::LayeredMatter>(given) : std::nullopt;
  const auto layered =
      matter && io::may_be_layered(settings) ? io::layered_star(settings, *matter) : std::nullopt;
  const io::LayeredStar* const layers = layered ? &*layered : nullptr;

  // The star as a run has it. A layered star need not have one.
  std::optional<background::Star> of_run;
  io::StarRecipe recipe;
  std::vector<std::string> remarks;
  try {
    recipe = io::star_recipes(settings, false).front();
    of_run = io::make_star(settings, recipe);
    remarks = of_run->remarks;
    if (layered && settings["star"].text("model") == "profile") {  // which no smooth fit concerns
      remarks = layered->remarks;
      std::ranges::copy(io::table_warnings(settings, io::FluidInput(given, recipe.treatment),
                                           recipe.treatment, *of_run),
                        std::back_inserter(remarks));
    }
    for (const std::string& remark : layered ? matter->table.remarks : std::vector<std::string>{}) {
      if (std::ranges::find(remarks, remark) == remarks.end()) {
        remarks.push_back(remark);
      }
    }
  } catch (const InputError& error) {
    if (!layered) {
      throw;
    }
    remarks = layered->remarks;
    remarks.push_back(
        fmt::format("a run would refuse this star if it had to smooth it: {}", error.what()));
  }
  const background::Star model =
      layered ? background::tov_star(layered->equilibrium) : of_run.value();
  check_files(settings, files);

  io::Json report{{"model", settings["star"].text("model")},
                  {"mass", model.mass},
                  {"baryon_mass", model.has_matter() ? model.baryon_mass : not_a_number},
                  {"radius", model.radius},
                  {"radius_km", model.radius * units::kilometres},
                  {"compactness", model.mass / model.radius},
                  {"static", model.is_static}};
  if (model.has_matter()) {
    report.update(describe_matter(model, layers));
  }
  report.update(describe_deformability(model, layers));
  if (given.is_given) {
    const auto smooth = matter ? std::nullopt : std::optional(io::family_fluid(given));
    const eos::BarotropePtr family = smooth ? smooth->equilibrium() : matter.value().fluid;
    report.update(describe_stability(model, layers));
    report.update(
        describe_family(family, model, model.is_static && settings["star"].text("model") == "tov"));
    if (const std::string& format = smooth ? smooth->format : matter.value().format;
        !format.empty()) {
      report["eos_format"] = format;
    }
    if (io::is_tabulated(given)) {
      report["smoothed"] = !layered;
    }
    if (io::is_tabulated(given) && of_run) {
      report.update(describe_smoothing(settings, recipe, *of_run));
    } else if (matter && !matter->table.dropped_lines.empty()) {
      report["eos_dropped_lines"] = matter->table.dropped_lines;
    }
    if (!files.mass_radius.empty()) {
      io::replace_text_file(files.mass_radius,
                            given.blame("", [&] { return mass_radius_curve(family); }));
    }
    if (!files.profile.empty()) {
      io::replace_text_file(files.profile,
                            io::to_profile(model, smooth ? smooth->hot : std::nullopt));
    }
  }
  warn(remarks);
  print_report(report, as_json);
}

}  // namespace tartini::cli
