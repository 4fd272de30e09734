#include "cli/smoothing_shift.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "io/input/layered_input.hpp"
#include "linear/modes/search.hpp"
#include "tartini/io/text.hpp"

namespace tartini::cli {
namespace {

/// The frequencies of a run, by multipole and by name in lower case.
using RunFrequencies = std::map<angular::Multipole, std::map<std::string, Complex>>;

RunFrequencies run_frequencies(const linear::History& history,
                               const std::vector<plan::Plan::Parent>& parents) {
  RunFrequencies all;
  for (const plan::Plan::Parent& parent : parents) {
    if (parent.shape.kind == linear::Shape::Kind::eigenmode) {
      all[parent.mode][parent.shape.name] = parent.shape.omega;
    }
  }
  const auto polar =
      std::ranges::find_if(parents, [](const auto& parent) { return parent.mode.polar(); });
  if (all.empty() && history.is_static() && polar != parents.end()) {
    const linear::ModeSearch search{.overtones = 1, .strongly_damped = false};
    for (const linear::Eigenmode& mode : linear::find_modes(history, polar->mode, search).modes) {
      if (const std::string name = io::lower_case(mode.name); name == "f" || name == "p1") {
        all[polar->mode][name] = mode.omega;
      }
    }
  }
  return all;
}

/// An eigenmode of a run, and its frequency on the star that tartini modes takes.
struct Shift {
  angular::Multipole multipole;
  linear::Eigenmode listed;
  Complex own;

  [[nodiscard]] double size() const { return std::abs(own) / std::abs(listed.omega) - 1; }
};

/// Throws InputError if there is no such star.
std::vector<Shift> frequency_shifts(const io::Settings& settings, const RunFrequencies& used) {
  std::vector<Shift> shifts;
  if (used.empty()) {
    return shifts;
  }
  const auto star = io::layered_star(settings, io::LayeredMatter(settings["eos"]));
  if (!star) {
    return shifts;
  }
  for (const auto& [multipole, frequencies] : used) {
    const bool has_w = !linear::Eigenmode::is_fluid(frequencies.rbegin()->first);
    for (const linear::Eigenmode& mode :
         linear::find_modes(star->strata, multipole, {.strongly_damped = has_w}).modes) {
      if (const auto own = frequencies.find(io::lower_case(mode.name)); own != frequencies.end()) {
        shifts.push_back({multipole, mode, own->second});
      }
    }
  }
  return shifts;
}

}  // namespace

FitShift fit_shift(const io::Settings& settings, const linear::History& history,
                   const std::vector<plan::Plan::Parent>& parents) {
  FitShift largest;
  for (const Shift& shift : frequency_shifts(settings, run_frequencies(history, parents))) {
    const double change = std::abs(shift.own - shift.listed.omega);
    largest.relative = std::max(largest.relative, change / std::abs(shift.own));
    if (linear::Eigenmode::is_fluid(io::lower_case(shift.listed.name))) {
      largest.lasting = std::max(largest.lasting, change);
    }
  }
  return largest;
}

std::vector<std::string> smoothing_shifts(const io::Settings& settings,
                                          const linear::History& history,
                                          const std::vector<plan::Plan::Parent>& parents) {
  constexpr int most_listed = 6;
  if (!io::can_stay_unsmoothed(settings["eos"])) {
    return {};
  }
  const RunFrequencies used = run_frequencies(history, parents);
  std::vector<Shift> shifts;
  try {
    shifts = frequency_shifts(settings, used);
  } catch (const InputError& error) {
    return {
        fmt::format("this star exists only with its equation of state smoothed: {}", error.what())};
  }
  std::ranges::stable_sort(shifts, std::greater{},
                           [](const Shift& shift) { return std::abs(shift.size()); });
  std::vector<std::string> listed;
  for (const Shift& shift : shifts) {
    const double damping = shift.listed.omega.imag();
    if (std::abs(shift.size()) > settings["numerics"].real("tolerance") &&
        count(listed) < most_listed) {
      listed.push_back(fmt::format("{} of {} by {:+.2g}%{}", shift.listed.name,
                                   angular::describe(shift.multipole), 100 * shift.size(),
                                   damping < 0 ? fmt::format(" (its damping by {:+.2g}%)",
                                                             100 * (shift.own.imag() / damping - 1))
                                               : ""));
    }
  }
  if (listed.empty()) {
    return {};
  }
  return {fmt::format(
      "the equation of state is smoothed here, which moves frequencies from those that tartini "
      "modes lists, most of all {}; a lower eos.smoothing moves them less, and "
      "needs more nodes, and with eos.crust = \"keep\" a star at rest is not smoothed, but takes "
      "far longer and may lose digits at second order",
      fmt::join(listed, ", "))};
}

}  // namespace tartini::cli
