#pragma once

#include <optional>

#include "tartini/cli/background.hpp"

namespace tartini::cli {

/// The star of io::star_in_layers, unless the input sets too few nodes for it and it can be
/// smoothed instead. A remark then says so. Throws InputError.
std::optional<Background> layered_background(const io::Settings& settings,
                                             const io::ModeInput& modes,
                                             std::vector<std::string>* remarks = nullptr);

/// The history of a star's Star::rival, with grids like those of the star's own.
linear::History rival_history(const background::Star& star, const linear::History& own);

/// Whether a run that takes steps keeps those layers. The thin ones of a crust would make the steps
/// far shorter, so the star is then smoothed, unless it has a phase transition.
bool can_take_steps(const Background& layered);

}  // namespace tartini::cli
