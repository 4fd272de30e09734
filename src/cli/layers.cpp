#include "cli/layers.hpp"

#include <fmt/format.h>

#include "io/input/layered_input.hpp"
#include "tartini/background/evolve.hpp"
#include "tartini/plan/accuracy.hpp"

namespace tartini::cli {
namespace {

/// In units of the radius.
constexpr double thinnest_stepped_layer = 0.04;

bool has_transition(const background::Star& star) {
  const auto* const fluid =
      star.layered ? dynamic_cast<const eos::Layered*>(star.layered->fluid().get()) : nullptr;
  return fluid != nullptr && star.layered->central_log_enthalpy() > fluid->transition();
}

}  // namespace

std::optional<Background> layered_background(const io::Settings& settings,
                                             const io::ModeInput& modes,
                                             std::vector<std::string>* remarks) {
  std::optional<background::Star> star = io::star_in_layers(settings);
  if (!star) {
    return {};
  }
  modes.check(*star);
  const io::Section& numerics = settings["numerics"];
  linear::History history = background::evolve(*star, 0, numerics.real("tolerance"));
  const int least = plan::least_nodes_in_layers(history);
  if (numerics.find<int>("interior_nodes").value_or(least) >= least) {
    return Background{std::move(*star), std::move(history)};
  }
  if (has_transition(*star)) {
    throw numerics.error("interior_nodes",
                         fmt::format("the {} layers of this star share them; give at least {}",
                                     history.layers().size(), least));
  }
  if (remarks != nullptr) {
    remarks->push_back(
        fmt::format("the equation of state is smoothed, because its {} layers would need "
                    "numerics.interior_nodes = {} or more",
                    history.layers().size(), least));
  }
  return {};
}

linear::History rival_history(const background::Star& star, const linear::History& own) {
  constexpr double tolerance = 1e-6;
  linear::History rival = background::evolve(*star.rival, 0, tolerance);
  rival.share_nodes_like(own);
  return rival;
}

bool can_take_steps(const Background& layered) {
  double bottom = 0;
  return has_transition(layered.star) ||
         std::ranges::all_of(layered.history.layers(), [&](const background::Layer& layer) {
           return layer.top - std::exchange(bottom, layer.top) >= thinnest_stepped_layer;
         });
}

}  // namespace tartini::cli
