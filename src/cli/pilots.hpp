#pragma once

#include <map>

#include "plan/refinement.hpp"
#include "tartini/io/job.hpp"
#include "tartini/io/sample_log.hpp"

namespace tartini::cli {

/// Whether a run ends before light has gone far into the star. Its waveform is then mostly its
/// start, and its grids do not suit a longer one.
bool is_brief(const io::Job& job);

/// The retarded time to which the pilots run: through a collapse and its burst, or else until light
/// has crossed the star a few times. Unless the run is brief it does not depend on time.end, so
/// that a run which is extended has the grids of a fresh one.
double pilot_end(const io::Job& job);

/// What an error would gain in as long a time again, at the rate of its last quarter.
double late_growth(const Array& errors);

/// Collective. The root does a set-up, while the other ranks help with its pilots. An Error is
/// shared, as by Communicator::on_root.
void set_up_with_crew(const parallel::Communicator& world, const std::function<void()>& set_up);

/// Short runs of a few of a job's triples, in memory.
class PilotRuns final : public plan::Pilots {
 public:
  /// The job's plan must be that of all shards, and its history must reach pilot_end.
  /// The other history is the same star with another error, and measures the error of the first.
  /// The other ranks of the crew must be in set_up_with_crew. They help with a survey, whose
  /// results do not depend on the ranks even in their rounding.
  PilotRuns(const parallel::Communicator& crew, io::Job job, linear::History other, double stretch);
  /// What the other ranks do, until the root dismisses them.
  static void help(const parallel::Communicator& crew);

  Array difference(const plan::Trial& fine, const plan::Trial& coarse) override;
  /// The same at each sample, and not carried on beyond the pilots' end.
  std::vector<Array> differences_in_time(const plan::Trial& fine, const plan::Trial& coarse);
  double steps(const plan::Trial& trial) override;
  /// See plan::Refinement.
  [[nodiscard]] double work_ratio() const { return work_ratio_; }
  [[nodiscard]] double work() const { return work_; }

 private:
  using Samples = std::vector<io::Record>;

  [[nodiscard]] const linear::History& history(const plan::Trial& trial) const {
    return trial.has_other_background ? other_ : job_.history;
  }
  [[nodiscard]] const std::vector<plan::Leg>& legs(const plan::Trial& trial);
  /// Empty if the run fails.
  const Samples& samples(const plan::Trial& trial);
  /// Collective.
  [[nodiscard]] Samples evolve(plan::Trial trial, std::vector<plan::Leg> schedule);
  [[nodiscard]] double error_of_the_run(const Array& errors) const;

  parallel::Communicator crew_;
  io::Job job_;
  linear::History other_;
  plan::Plan other_plan_;  // with the frequencies of the other history
  double stretch_;
  double end_ = 0;
  double work_ratio_ = 1;
  double work_ = 1;
  std::vector<int> components_;  // of a survey, that are judged
  std::map<plan::Trial, std::vector<plan::Leg>> legs_;
  std::map<plan::Trial, Samples> samples_;
};

}  // namespace tartini::cli
