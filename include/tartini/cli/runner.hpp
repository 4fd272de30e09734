#pragma once

#include "tartini/cli/progress.hpp"
#include "tartini/io/checkpoint.hpp"
#include "tartini/io/results.hpp"

namespace tartini::cli {

/// Takes a job through its legs, records its samples, and saves it. All of it is collective.
class Runner {
 public:
  /// The arguments must outlive the runner.
  Runner(const parallel::Communicator& world, io::Job& job, const parallel::Partition& partition,
         const io::Directory& directory);

  /// Makes the initial data. It writes nothing.
  void start();
  void restore(const io::Path& checkpoint, const io::Progress& progress);

  /// Runs to the end, or until a signal or the wall time stops it. Throws SharedError, after it has
  /// written the results so far, if the evolution fails.
  ExitCode finish(double wall_limit);

 private:
  /// Returns whether it reached the end.
  bool advance(double wall_limit);
  void take_leg(const parallel::Leg& leg);
  void require_finite(parallel::Evolution& evolution, double t) const;
  void record_sample(double t);
  void save_checkpoint();
  io::Json save_results(bool complete, const std::string& failure);

  parallel::Communicator world_;
  io::Job* job_;
  const parallel::Partition* partition_;
  const io::Directory* directory_;
  io::Evolutions evolutions_;
  io::Progress progress_;
  double earlier_seconds_ = 0;
  int next_leg_ = 0;
  // On the root:
  std::optional<io::SampleLog> log_;
  std::vector<int> gathered_columns_;
  double checkpoint_seconds_ = 0;  // how long the last one took
  double results_seconds_ = 0;
  Stopwatch since_checkpoint_, since_results_;
};

}  // namespace tartini::cli
