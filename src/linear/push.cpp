#include "tartini/linear/push.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <boost/algorithm/string/predicate.hpp>

#include "tartini/background/evolve.hpp"
#include "tartini/linear/spectrum.hpp"
#include "tartini/support/error.hpp"

namespace tartini::linear {
namespace {

/// The lead, in radii of the star. The pulse rings in the w modes of a neutron star, and falls
/// below rounding in this time.
constexpr double lead_in_radii = 20;
/// The push also rings the star, which changes the energy of a collapse by some ten times its size.
/// The lead grows by up to the second factor, so that the push is weakened to the first.
constexpr double harmless_push = 1e-7;
constexpr double longest_lead = 5;
/// A collapse has set in this many growth times after the push would have grown to 1.
constexpr double growth_margin = 3;
/// A star is watched for no more than this many free-fall times, if the run ends before.
constexpr double longest_wait = 1000;

const Eigenmode& named_mode(const std::vector<Eigenmode>& modes, const std::string& name) {
  std::vector<std::string_view> names;
  for (const Eigenmode& mode : modes) {
    if (boost::iequals(mode.name, name)) {
      return mode;
    }
    names.push_back(mode.name);
  }
  throw InputError(fmt::format("the star has no radial mode \"{}\"; choose from {}", name,
                               fmt::join(names, ", ")));
}

}  // namespace

double Push::size() const {
  return std::max(
      {std::abs(disturbance.radial_velocity), disturbance.pressure_depletion, std::abs(amplitude)});
}

background::Star pushed_star(const std::function<background::Star(background::Disturbance)>& make,
                             const Push& push, bool with_lead) {
  const auto resting = std::make_shared<const background::Star>(make({}));
  const double size = push.size();
  if (size == 0) {
    return *resting;
  }
  const History history = background::evolve(*resting, 0, 1e-6);
  const std::vector<Eigenmode> modes = radial_spectrum(history);
  const double instability = modes.empty() ? 0 : modes.front().omega.imag();
  const Eigenmode* const mode = push.amplitude == 0 ? nullptr : &named_mode(modes, push.mode);
  const double growth = mode != nullptr ? mode->omega.imag() : instability;

  double lead = with_lead && size < Push::tiny ? lead_in_radii * resting->radius : 0;
  if (growth > 0 && lead > 0) {
    lead = std::clamp(std::log(size / harmless_push) / growth, lead, longest_lead * lead);
    lead = std::clamp(std::log(size / Push::weakest) / growth, 0.0, lead);
  }
  background::Star star;
  if (mode != nullptr) {
    const Complex exponent = Complex(0, -1) * mode->omega;
    const Complex earlier = push.amplitude * std::exp(-exponent * lead);
    star = background::displaced_star(*resting, radial_shape(history, *mode), earlier.real(),
                                      (exponent * earlier).real());
  } else {
    const double weakening = std::exp(-growth * lead);
    star = make({weakening * push.disturbance.radial_velocity,
                 weakening * push.disturbance.pressure_depletion});
  }
  star.start = lead > 0 ? -lead : 0;
  star.resting = resting;
  star.push = size;
  star.is_balanced = size < Push::tiny;
  if (instability > 0) {
    star.onset = std::min((growth_margin - std::log(size)) / instability,
                          longest_wait * std::sqrt(cube(star.radius) / star.mass));
  }
  return star;
}

}  // namespace tartini::linear
