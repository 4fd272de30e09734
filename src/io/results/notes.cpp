#include "tartini/io/notes.hpp"

#include <fmt/format.h>

#include <set>

#include "plan/branch_cut.hpp"
#include "tartini/background/events.hpp"
#include "tartini/support/units.hpp"

namespace tartini::io {
namespace {

using coupling::Convention;

/// The burst peaks within so many masses after the slice on which the surface enters the horizon,
/// and by the second number the ringdown has fallen by a factor of 1e4.
constexpr double burst_delay = 25;
constexpr double ringdown_delay = 120;

/// The pairs of parents that start `quiet`.
struct QuietPairs {
  int count = 0;
  bool has_rotation = false;  ///< with itself
};

QuietPairs quiet_pairs(const Job& job) {
  const plan::Plan& plan = job.plan;
  std::set<std::pair<int, int>> pairs;
  for (const plan::Plan::Coupling& coupling : plan.couplings) {
    for (const plan::Plan::ColumnPair& term : coupling.terms) {
      if (plan.convention(job.history, term.hat, term.bar) == Convention::quiet) {
        pairs.emplace(plan.columns[term.hat].parent, plan.columns[term.bar].parent);
      }
    }
  }
  return {count(pairs), std::ranges::any_of(pairs, [&](const std::pair<int, int>& pair) {
            return pair.first == pair.second &&
                   plan.parents[pair.first].shape.kind == linear::Shape::Kind::rotation;
          })};
}

}  // namespace

/// See "When the tolerance is out of reach" in docs/method.md.
std::string dipole_warning(const linear::History& history, const plan::Plan& plan) {
  const auto is_dipole_mode = [](const plan::Plan::Parent& parent) {
    return parent.mode.dipole() && parent.shape.kind == linear::Shape::Kind::eigenmode;
  };
  if (history.interfaces() == 0 || !history.has_buoyancy() || plan.couplings.empty() ||
      std::ranges::none_of(plan.parents, is_dipole_mode)) {
    return {};
  }
  return "a mode with l = 1 and its mirror image deform this stratified star steadily, and at its "
         "interfaces that deformation may be wrong by a few per cent, which the error estimate "
         "does not show; for a table or pieces, give eos.smoothing to do without the interfaces";
}

void add_notes(Job& job) {
  const linear::History& history = job.history;
  const auto note = [&](std::string_view opening, const std::string& rest) {
    std::erase_if(job.notes, [&](const std::string& old) { return old.starts_with(opening); });
    job.notes.push_back(std::string(opening) + rest);
  };
  if (const double speed = history.fastest_sound(); speed > 1) {
    note("the equation of state is not causal here",
         fmt::format(": sound reaches {:.3g} times the speed of light", speed));
  }
  if (const auto beyond = background::beyond_table(history)) {
    note("the equation of state is continued past its table",
         fmt::format(
             ", which ends at {:.3g} g/cm^3, with its last adiabatic index: from t = {:.6g} "
             "on, and for {:.3g}% of the mass before the star is inside its horizon",
             history.table_top * units::grams_per_cm3, beyond->time, 100 * beyond->mass_fraction));
  }
  if (const double open = job.interpolation_error(); open > job.tolerance()) {
    note(
        "the table of the equation of state leaves",
        fmt::format(" {:.1e} of the result open{}, which is more than the tolerance and adds to "
                    "the error of the grids; only a table with more rows and digits cures that",
                    open, open > 2 * job.accuracy.table_error ? ", mostly in its late phase" : ""));
  }
  if (job.end() > history.radial_limit) {
    note("the star is unstable to radial collapse",
         ", which the daughter with l = 0 would follow without bound, so the second-order mass, "
         "spin and momentum are left out");
  }
  if (const std::string line = dipole_warning(history, job.plan); !line.empty()) {
    const std::size_t comma = line.find(',');
    note(line.substr(0, comma), line.substr(comma));
  }
  for (const std::string& line : plan::branch_cut_notes(history, job.plan)) {
    note(line, "");
  }
  const QuietPairs quiet = quiet_pairs(job);
  if (job.plan.from_equilibrium && quiet.count > 0) {
    note("there is no equilibrium for some pairs of parents",
         history.at_rest().is_static()
             ? ", so their daughters start quiet; only rigid rotation and eigenmodes have one"
             : ", so their daughters start quiet; only a star that can rest has one");
  } else if (quiet.has_rotation && history.at_rest().is_static() &&
             history.at_rest().fastest_sound() > 0) {
    note("quiet data start this rotating star as a sphere",
         ", so it rings, and that ringing can be most of the waveform; set second_order.initial = "
         "\"equilibrium\"");
  }
}

std::string describe_missed_burst(const Job& job) {
  const linear::History& history = job.history;
  const background::Segment& last = history.segments.back();
  if (history.is_static() || last.phase != linear::Phase::vacuum) {
    return {};
  }
  const double gone = history.retarded_time(last.begin);
  if (job.end() >= gone + burst_delay * history.mass) {
    return {};
  }
  return fmt::format(
      "time.end = {:g} comes before the burst: the horizon forms at t = {:.6g}, and the burst "
      "follows u = {:.4g}; give time.end = {:.0f} for it and the ringdown",
      job.end(), background::horizon_time(history).value_or(last.begin), gone,
      10 * std::ceil((gone + ringdown_delay * history.mass) / 10));
}

}  // namespace tartini::io
