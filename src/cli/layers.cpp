#include "cli/layers.hpp"

#include <fmt/format.h>

#include "io/input/layered_input.hpp"
#include "tartini/background/evolve.hpp"
#include "tartini/plan/accuracy.hpp"

namespace tartini::cli {
namespace {

/// In units of the radius.
constexpr double thinnest_stepped_layer = 0.04;
/// With thinner layers, the work of a run goes with its columns over its finest cell. At this much
/// it takes a few minutes for the default tolerance.
constexpr double most_columns_per_cell = 1e5;

/// On the fewest nodes, in units of the radius.
double finest_cell(const linear::History& history) {
  const spectral::Grid grid = history.grid(plan::least_nodes_in_layers(history), 2);
  double finest = 1;
  for (int k = 0; k < grid.layers(); ++k) {
    finest = std::min({finest, grid.edge_weight(k, false), grid.edge_weight(k, true)});
  }
  return finest;
}

bool has_transition(const background::Star& star) {
  const auto* const fluid =
      star.layered ? dynamic_cast<const eos::Layered*>(star.layered->fluid().get()) : nullptr;
  return fluid != nullptr && star.layered->central_log_enthalpy() > fluid->transition();
}

bool has_nodes_for_layers(const io::Section& numerics, const linear::History& history) {
  const int least = plan::least_nodes_in_layers(history);
  return numerics.find<int>("interior_nodes").value_or(least) >= least;
}

}  // namespace

void require_nodes_for_layers(const io::Section& numerics, const linear::History& history) {
  if (!has_nodes_for_layers(numerics, history)) {
    throw numerics.error(
        "interior_nodes",
        fmt::format("the {} layers of this star share them; give at least {}",
                    history.layers().size(), plan::least_nodes_in_layers(history)));
  }
}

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
  if (has_transition(*star) || has_nodes_for_layers(numerics, history)) {
    require_nodes_for_layers(numerics, history);
    return Background{std::move(*star), std::move(history)};
  }
  if (remarks != nullptr) {
    remarks->push_back(
        fmt::format("the equation of state is smoothed, because its {} layers would need "
                    "numerics.interior_nodes = {} or more",
                    history.layers().size(), plan::least_nodes_in_layers(history)));
  }
  return {};
}

linear::History rival_history(const background::Star& star, const linear::History& own) {
  constexpr double tolerance = 1e-6;
  linear::History rival = background::evolve(*star.rival, 0, tolerance);
  rival.share_nodes_like(own);
  return rival;
}

bool can_take_steps(const io::Settings& settings, const Background& layered,
                    const plan::Plan* plan) {
  const linear::History& history = layered.history;
  double bottom = 0;
  if (has_transition(layered.star) || settings["eos"].text("crust") == "keep" ||
      std::ranges::all_of(history.layers(), [&](const background::Layer& layer) {
        return layer.top - std::exchange(bottom, layer.top) >= thinnest_stepped_layer;
      })) {
    return true;
  }
  if (plan == nullptr || plan->method != plan::Method::windows || plan->is_survey) {
    return false;
  }
  // The sources amplify the short waves of a kink or a pulse in a thin layer.
  const plan::Smoothness data(history, *plan);
  return (plan->couplings.empty() || !(data.has_kink || data.has_pulse)) &&
         count(plan->columns) < most_columns_per_cell * finest_cell(history);
}

}  // namespace tartini::cli
