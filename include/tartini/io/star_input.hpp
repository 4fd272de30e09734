#pragma once

#include "tartini/background/star.hpp"
#include "tartini/io/fluid_input.hpp"
#include "tartini/io/settings.hpp"
#include "tartini/linear/push.hpp"

namespace tartini::io {

/// The push in [star]; only a tov star has one. Throws InputError.
linear::Push read_push(const Section& star);

/// What the input leaves open of a star.
struct StarRecipe {
  FluidInput::Treatment treatment;
  bool with_lead = false;  ///< see linear::pushed_star
  /// Whether a profile loses its atmosphere and may be relaxed. The runs of formats 1 and 2 did
  /// not.
  bool mends_profile = false;
};

/// The recipes that the input allows, the most faithful first. A later one is for the case that the
/// surface breaks with the earlier ones. Throws InputError.
std::vector<StarRecipe> star_recipes(const Settings& settings, bool with_lead);

/// The star of [star] and [eos], by default with the first recipe and no lead. Throws InputError.
background::Star make_star(const Settings& settings, const StarRecipe& recipe);
background::Star make_star(const Settings& settings);

/// The refusal of something that the input language has and this release does not.
InputError unavailable(const Section& section, std::string_view key, const std::string& cure);

}  // namespace tartini::io
