#pragma once

#include <optional>

#include "tartini/cli/background.hpp"
#include "tartini/plan/plan.hpp"

namespace tartini::cli {

/// Throws InputError if the input sets too few nodes for a star that cannot do without its layers.
void require_nodes_for_layers(const io::Section& numerics, const linear::History& history);

/// The star of io::star_in_layers, unless the input sets too few nodes for it and it can be
/// smoothed instead. A remark then says so. Throws InputError.
std::optional<Background> layered_background(const io::Settings& settings,
                                             const io::ModeInput& modes,
                                             std::vector<std::string>* remarks = nullptr);

/// The history of a star's Star::rival, with grids like those of the star's own.
linear::History rival_history(const background::Star& star, const linear::History& own);

/// Whether a job that takes steps keeps those layers. The thin ones of a crust make the steps far
/// shorter, which only a small plan can afford, unless the star or the input leaves no choice.
bool can_take_steps(const io::Settings& settings, const Background& layered,
                    const plan::Plan* plan = nullptr);

}  // namespace tartini::cli
