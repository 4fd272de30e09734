#include "cli/table_error.hpp"

#include "cli/layers.hpp"
#include "cli/pilots.hpp"
#include "cli/smoothing_shift.hpp"
#include "io/results/assessment.hpp"
#include "tartini/plan/resolution.hpp"

namespace tartini::cli {

void measure_table(const parallel::Communicator& crew, const io::Job& pilot,
                   const background::Star& star, plan::Accuracy& found) {
  // The errors of two like grids on two like stars mostly cancel, so coarse ones will do.
  constexpr double coarse_tolerance = 1e-4;
  constexpr double safety = 2;  // as for a row of couplings
  linear::History other = rival_history(star, pilot.history);
  const linear::Resolution grids =
      plan::choose_resolution(pilot.history, pilot.plan, coarse_tolerance);
  const int inside = std::max(grids.interior, plan::least_nodes_in_layers(other));
  PilotRuns pilots(crew, pilot, std::move(other), grids.stretch);
  std::vector<Array> errors = pilots.differences_in_time({inside, grids.exterior, 1, true},
                                                         {inside, grids.exterior, 1, false});
  if (pilot.plan.is_survey) {  // its faintest rows differ by their rounding
    std::ranges::sort(errors, {}, [](const Array& own) { return io::largest(own); });
    errors.resize(errors.size() - errors.size() / 4);
  }
  // If one of them fails, nothing is known of any digit.
  found.table_error = errors.empty() ? 1 : 0;
  found.table_time = pilot_end(pilot);
  for (const Array& own : errors) {
    found.table_error = std::max(found.table_error, safety * io::largest(own));
    found.table_drift = std::max(found.table_drift, safety * late_growth(own) / found.table_time);
  }
  // Both fits may miss the same feature, which the table's own frequencies show.
  const FitShift shift = fit_shift(pilot.settings, pilot.history, pilot.plan.parents);
  const int order = pilot.plan.couplings.empty() ? 1 : 2;
  found.table_error += order * (shift.relative + shift.lasting * found.table_time);
  found.table_drift += order * shift.lasting;
}

}  // namespace tartini::cli
