#include "coupling/spectra.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cctype>
#include <cstdlib>

#include "tartini/support/error.hpp"

namespace tartini::coupling {
namespace {

constexpr int usual_overtones = linear::ModeSearch{}.overtones;
/// A search is widened up to this, which holds the sum of two modes that a grid can resolve.
constexpr int widest_overtones = 4 * usual_overtones;

/// Where a frequency with Re omega >= 0 lies, seen from the ranges in which a list is complete.
enum class Coverage { inside, too_fast, unknown };

Coverage coverage(const linear::ModeList& list, Complex omega) {
  if (list.modes.empty()) {
    return Coverage::unknown;
  }
  const auto has = [&](linear::Eigenmode::Family family) {
    return std::ranges::count(list.modes, family, &linear::Eigenmode::family) > 0;
  };
  double deepest = 0;
  for (const linear::ModeList::Range& range : list.ranges) {
    deepest = std::min(deepest, range.lowest_imaginary);
    const bool is_of_fluid = range.holds == "weakly damped" || range.holds == "radial";
    if (is_of_fluid && omega.real() > range.highest_real) {
      return Coverage::too_fast;
    }
    // The g modes go on for ever towards zero.
    if (is_of_fluid && omega.real() < range.lowest_real && has(linear::Eigenmode::Family::g)) {
      return Coverage::unknown;
    }
  }
  return omega.imag() < deepest && deepest < 0 ? Coverage::unknown : Coverage::inside;
}

}  // namespace

const linear::ModeList& Spectra::of(angular::Multipole mode, int overtones) {
  if (history_->segments.front().phase == linear::Phase::vacuum && mode.radiates()) {
    mode.parity = angular::Parity::polar;  // the two parities have the same modes
  }
  const std::pair key(mode, overtones);
  if (!found_.contains(key)) {
    found_[key] = linear::find_modes(*history_, mode, {.overtones = overtones});
  }
  return found_[key];
}

const linear::Eigenmode& Spectra::named(angular::Multipole mode, const std::string& name) {
  const std::size_t digits = name.find_first_of("0123456789");
  const long number = digits == std::string::npos ? 0 : std::strtol(&name[digits], nullptr, 10);
  const bool is_high = number > usual_overtones && number <= widest_overtones;
  const linear::ModeList& list = of(mode, is_high ? static_cast<int>(number) : usual_overtones);
  std::vector<std::string_view> names;
  for (const linear::Eigenmode& found : list.modes) {
    if (std::ranges::equal(found.name, name, {}, [](char c) { return std::tolower(c); })) {
      return found;
    }
    names.push_back(found.name);
  }
  std::vector<std::string> parts = list.unresolved;
  parts.push_back(names.empty() ? "use another shape"
                                : fmt::format("choose from {}", fmt::join(names, ", ")));
  throw InputError(fmt::format("no mode \"{}\" was found for {}; {}", name, angular::describe(mode),
                               fmt::join(parts, "; ")));
}

void Spectra::retune(angular::Multipole mode, linear::Shape& shape) {
  if (shape.kind != linear::Shape::Kind::eigenmode) {
    return;
  }
  try {
    shape.omega = named(mode, shape.name).omega;
  } catch (const InputError&) {
    return;  // a grid then looks for it near the old one
  }
}

std::optional<linear::Eigenmode> Spectra::nearest(angular::Multipole mode, Complex omega) {
  const Complex folded(std::abs(omega.real()), omega.imag());
  int overtones = usual_overtones;
  while (overtones < widest_overtones &&
         coverage(of(mode, overtones), folded) == Coverage::too_fast) {
    overtones *= 2;
  }
  const linear::ModeList& list = of(mode, overtones);
  if (coverage(list, folded) != Coverage::inside) {
    return {};
  }
  linear::Eigenmode best = std::ranges::min(
      list.modes, {}, [&](const linear::Eigenmode& one) { return std::abs(one.omega - folded); });
  // A family that could not be counted may have a nearer mode, unless this one is all but resonant.
  if (!list.unresolved.empty() && std::abs(best.omega - folded) > 0.1 * std::abs(folded)) {
    return {};
  }
  if (omega.real() < 0) {
    best.omega = -std::conj(best.omega);
  }
  return best;
}

}  // namespace tartini::coupling
