#include "tartini/io/options.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <vector>

#include "tartini/io/text.hpp"
#include "tartini/plan/resolution.hpp"

namespace tartini::io {
namespace {

constexpr Range positive{0, 1e30, true};
constexpr Range any_size{1e-6, 1e9};

using D = Dimension;

/// The keys of a section that reads a file if `when` holds.
void add_file(std::vector<Option>& table, std::string_view section, std::string_view when) {
  table.push_back({section,
                   "file",
                   Type::text,
                   "the table, relative to the input file",
                   "required",
                   when,
                   "",
                   D::none,
                   {},
                   true});
  table.push_back({section, "checksum", Type::text,
                   "of that file; a result records it, and a changed file is refused", "", when});
}

// clang-format off
void add_star(std::vector<Option>& table) {
  using enum Type;
  table.insert(table.end(), {
    {"star", "model", choice, "the background", "required", "", "tov|uniform|dust|black_hole|profile"},
    {"star", "central_density", real, "central rest-mass density; give this, central_energy_density or mass", "", "model=tov", "", D::density, positive},
    {"star", "central_energy_density", real, "central energy density", "", "model=tov", "", D::density, positive},
    {"star", "mass", real, "gravitational mass; for tov, on the stable branch", "", "model=tov|uniform|dust|black_hole", "", D::length, any_size},
    {"star", "radius", real, "areal radius at the start", "required", "model=uniform|dust", "", D::length, any_size},
    {"star", "taper", real, "the density starts as (1 - r^2/R^2)^taper", "0.0", "model=dust", "", D::none, {0, 8}},
    {"star", "radial_velocity", real, "dr/dtau of the surface at the start; linear in r inside", "0.0", "model=tov", "", D::speed, {-0.9, 0.3}},
    {"star", "pressure_depletion", real, "fraction of the pressure removed at each energy density", "0.0", "model=tov", "", D::none, {0, 1}},
    {"star", "radial_mode", text, "the radial eigenmode along which the star is pushed: F, H1, ...", "", "model=tov"},
    {"star", "radial_amplitude", real, "its displacement of the surface over the radius, at t = 0; negative is inwards", "", "model=tov", "", D::none, {-0.3, 0.3}},
  });
  add_file(table, "star", "model=profile");
  table.insert(table.end(), {
    {"star", "header", text, "the names and units of the columns, if the file lacks them or has others", "", "model=profile"},
    {"star", "static", boolean, "true relaxes the profile to the nearest equilibrium, and false never does; by default only its rounding is relaxed", "", "model=profile"},
  });
}

void add_eos(std::vector<Option>& table) {
  using enum Type;
  table.insert(table.end(), {
    {"eos", "type", choice, "the equation of state", "\"polytrope\"", "", "polytrope|energy_polytrope|linear|piecewise|table"},
    {"eos", "K", real, "p = K (rest-mass density)^gamma, or K (energy density)^gamma, or that of the first piece; it may have a unit if gamma = 2", "", "type=polytrope|energy_polytrope|piecewise", "", D::area, positive},
    {"eos", "gamma", real, "the polytropic exponent", "required", "type=polytrope|energy_polytrope", "", D::none, {1.2, 10, true}},
    {"eos", "sound_speed_squared", real, "p = this times (energy density - surface_density)", "required", "type=linear", "", D::none, {0.01, 1e6}},
    {"eos", "surface_density", real, "energy density at zero pressure", "required", "type=linear", "", D::density, positive},
    {"eos", "name", text, "one of the fits of Read et al., such as SLy; give this, log_p1 or K", "", "type=piecewise"},
    {"eos", "log_p1", real, "their first parameter, the decimal logarithm of p in dyn/cm^2 at 10^14.7 g/cm^3", "", "type=piecewise", "", D::none, {32, 37}},
    {"eos", "gammas", reals, "the exponents of the pieces; with log_p1, the three of the core", "", "type=piecewise", "", D::none, {0.1, 10}},
    {"eos", "densities", reals, "with K, the rest-mass densities between the pieces", "", "type=piecewise", "", D::density, {1e-40, 1e10}},
  });
  add_file(table, "eos", "type=table");
  table.insert(table.end(), {
    {"eos", "format", choice, "the table's format, if it is not to be recognised", "", "type=table", "rns|lorene|compose|lal|columns"},
    {"eos", "header", text, "the names and units of plain columns, if the file lacks them", "", "type=table"},
    {"eos", "repair", boolean, "whether to drop, and log, rows that make the pressure or the density fall by more than is harmless", "false", "type=table"},
    {"eos", "smoothing", real, "width in sqrt(h - 1) over which the equation of state is smoothed; by default 0.02, or 0.04 if the crust is replaced; without it, a star at rest mostly keeps its layers", "", "type=piecewise|table", "", D::none, {0.002, 0.2}},
    {"eos", "crust", choice, "whether a crust gives way to a layer with gamma = 2; auto does so if a tov star would break it; with keep, a star at rest keeps its layers in every run", "\"auto\"", "type=piecewise|table", "auto|keep|replace"},
    {"eos", "gamma1", real, "the adiabatic index, where it differs from that of the equilibrium: a stratified star", "", "", "", D::none, {1, 10, true}},
    {"eos", "gamma1_ratio", real, "the adiabatic index over that of the equilibrium at the same place: a stratified star", "", "", "", D::none, {0.5, 10}},
    {"eos", "stratified", boolean, "whether the adiabatic index is that of the table's column gamma1, cs2_ad or cs_ad", "", "type=table"},
    {"eos", "thermal_fraction", real, "the thermal pressure of a tov star at the start, over the cold one", "0.0", "", "", D::none, {0, 100}},
    {"eos", "thermal_gamma", real, "the adiabatic index of the thermal part", "1.75", "", "", D::none, {1.05, 4}},
  });
}

void add_shape(std::vector<Option>& table, std::string_view section, std::string_view shapes) {
  using enum Type;
  table.insert(table.end(), {
    {section, "shape", choice, "the radial profile", "\"fluid\"", "", shapes},
    {section, "taper", real, "an axial beta has the factor (1 - r^2/R^2)^taper", "0.0", "shape=fluid", "", D::none, {0, 32}},
    {section, "centre", real, "areal radius of the pulse", "required", "shape=wave", "", D::length, any_size},
    {section, "width", real, "the pulse is exp(-((r - centre)/width)^2)", "required", "shape=wave", "", D::length, any_size},
    {section, "direction", choice, "where the pulse goes; both means momentarily at rest", "\"ingoing\"", "shape=wave", "ingoing|outgoing|both|in|out"},
    {section, "name", text, "a mode that `tartini modes` lists", section == "mode" ? "required" : "", "shape=eigenmode"},
  });
}

void add_modes(std::vector<Option>& table) {
  using enum Type;
  table.insert(table.end(), {
    {"mode", "parity", choice, "the parity", "required", "", "axial|polar"},
    {"mode", "l", integer, "the multipole; 1 for a rotation, 0 for a change of the background", "required", "", "", D::none, {0, highest_parent_l}},
    {"mode", "m", integer, "the azimuthal number; the partner with -m is added", "0", "", "", D::none, {-1000, 1000}},
    {"mode", "amplitude", complex, "multiplies the shape", "required", "", "", D::none, {-1e30, 1e30}},
  });
  add_shape(table, "mode", "fluid|rotation|wave|eigenmode|file");
  add_file(table, "mode", "shape=file");
  table.insert(table.end(), {
    {"survey", "l_min", integer, "lowest multipole of a parent", "2", "", "", D::none, {0, highest_parent_l}},
    {"survey", "l_max", integer, "highest multipole of a parent", "required", "", "", D::none, {0, highest_parent_l}},
    {"survey", "parities", choices, "parities of the parents", R"(["axial", "polar"])", "", "axial|polar"},
    {"survey", "rotation", boolean, "whether rigid rotation is a parent too", "false"},
  });
  add_shape(table, "survey", "fluid|wave|eigenmode");
  table.insert(table.end(), {
    {"survey", "names", texts, "several such modes for each multipole; give this or name", "", "shape=eigenmode"},
    {"survey", "daughter_l_min", integer, "lowest multipole of a daughter; the default follows an l_min below 2", "2", "", "", D::none, {0, 2 * highest_parent_l}},
    {"survey", "daughter_l_max", integer, "highest multipole of a daughter", "", "", "", D::none, {0, 2 * highest_parent_l}},
    {"survey", "channels", choices, "keep only these parities of (parent, parent, daughter); the parents' order does not matter", "", "", "PPP|PPA|PAP|PAA|APP|APA|AAP|AAA"},
    {"survey", "shards", integer, "into how many parts the survey is split; `--shard` sets it", "1", "", "", D::none, {1, 100000}},
    {"survey", "shard", integer, "which part this run is, from 0", "0", "", "", D::none, {0, 99999}},
  });
}

void add_run(std::vector<Option>& table) {
  using enum Type;
  table.insert(table.end(), {
    {"second_order", "enabled", boolean, "whether the daughters are evolved", "true"},
    {"second_order", "non_radiative", boolean, "whether [[mode]] has daughters with l < 2 too: the changes of mass, spin and momentum", "true"},
    {"second_order", "initial", choice, "their initial data", "\"quiet\"", "", "quiet|equilibrium|stationary"},

    {"time", "end", real, "retarded time at which the waveform ends; a run needs it", "", "", "", D::length, {0, 1e12}, true},
    {"time", "output_every", real, "retarded time between outputs", "0.5", "", "", D::length, positive},

    {"numerics", "tolerance", real, "waveform error aimed at, relative to its peak, or that of each coupling; chooses the grids", "1e-6", "", "", D::none, {1e-12, 0.1}},
    {"numerics", "interior_nodes", integer, "nodes inside the star, instead of the choice by tolerance; modes takes steps in proportion to it, by default 64", "", "", "", D::none, {8, plan::most_interior_nodes}},
    {"numerics", "exterior_nodes", integer, "nodes outside, likewise", "", "", "", D::none, {10, plan::most_exterior_nodes}},
    {"numerics", "exterior_stretch", real, "moves the exterior nodes outwards by about this factor", "", "", "", D::none, {0.1, 100}},
    {"numerics", "stepping", choice, "how the modes go through time; setting `step` or `courant` implies runge_kutta", "\"fastest\"", "", "fastest|windows|runge_kutta"},
    {"numerics", "step", real, "longest Runge-Kutta step, instead of the choice by tolerance; stability may need shorter ones", "", "", "", D::length, positive},
    {"numerics", "courant", real, "Runge-Kutta step as a fraction of the stability limit", "0.7", "", "", D::none, {0.01, 10}},
    {"numerics", "estimate_error", boolean, "whether to evolve coarser grids too, which adds 30% to 70% to the cost", "true"},

    {"checkpoint", "every", real, "wall time between checkpoints; a plain number is in seconds", "\"10 min\"", "", "", D::wall_time, {0, 1e9}, true},
  });
}
// clang-format on

}  // namespace

std::span<const Option> options() {
  static const std::vector<Option> table = [] {
    std::vector<Option> all;
    add_star(all);
    add_eos(all);
    add_modes(all);
    add_run(all);
    return all;
  }();
  return table;
}

std::string describe_values(const Option& option) {
  using enum Type;
  const auto [lowest, highest, excludes_lowest] = option.range;
  const std::string bounds = excludes_lowest && highest >= 1e30 ? fmt::format("above {:g}", lowest)
                             : excludes_lowest
                                 ? fmt::format("above {:g}, up to {:g}", lowest, highest)
                                 : fmt::format("from {:g} to {:g}", lowest, highest);
  const std::string names = fmt::format("{}", fmt::join(split(option.choices, '|'), ", "));
  switch (option.type) {
    case boolean:
      return "true or false";
    case integer:
      return "a whole number " + bounds;
    case real:
      return "a number " + bounds;
    case reals:
      return "a list of numbers " + bounds;
    case complex:
      return "a finite number, or [re, im]";
    case text:
      return "a text in quotes";
    case texts:
      return "a list of texts in quotes";
    case choice:
      return "one of " + names;
    case choices:
      return "a list from " + names;
  }
  return {};
}

std::string options_reference() {
  std::string result;
  std::string_view section;
  for (const Option& option : options()) {
    if (option.section != section) {
      section = option.section;
      result += fmt::format(
          "\n### `{}`\n\n| key | meaning | values | default | applies if "
          "|\n|---|---|---|---|---|\n",
          section == "mode" ? "[[mode]]" : fmt::format("[{}]", section));
    }
    result +=
        fmt::format("| `{}` | {} | {}{} | {} | {} |\n", option.key, option.help,
                    describe_values(option), option.dimension == D::none ? "" : "; takes a unit",
                    option.fallback, fmt::join(split(option.when, '|'), ", "));
  }
  return result;
}

}  // namespace tartini::io
