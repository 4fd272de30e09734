#pragma once

#include <petscts.h>

#include <functional>
#include <memory>

#include "tartini/parallel/system.hpp"
#include "tartini/plan/schedule.hpp"

namespace tartini::parallel {

class Dissipation;
class Leaper;

/// Who takes the steps.
enum class Stepping {
  fused,  ///< System::step, as the TS type "fusedrk4", unless options or the plan name another
  plain,  ///< PETSc's own method, from System::rate, one triple at a time
  pilot,  ///< as `fused`, but PETSc's options, its monitors among them, are ignored
};

/// The modes of a plan at one resolution, as a distributed PETSc vector with its TS.
///
/// All member functions that change it are collective.
class Evolution {
 public:
  /// The arguments must outlive the evolution. It has no state until `start` or `restore`.
  Evolution(const Communicator& world, const Plan& plan, const Partition& partition,
            const linear::History& history, const linear::Resolution& resolution,
            Stepping stepping = Stepping::fused);
  ~Evolution();
  Evolution(const Evolution&) = delete;
  Evolution& operator=(const Evolution&) = delete;

  /// Sets the initial data.
  void start();
  /// Sets a saved state. `read` fills in the values of a column of the plan.
  void restore(linear::Phase phase, const std::function<void(int column, std::span<double>)>& read);
  /// Takes a leg by the plan's method, as the given level of its resolutions. Returns what is seen
  /// of each reported column at its first sample, then at its second, and so on. A window measures
  /// the constraints, the junction and the size at its end only, and gives those to all its
  /// samples, or nothing but the signals at a level above 0.
  ///
  /// Each rank may ask `goes_on` at any time, if it is given. If that says no on any, all return
  /// nothing, and the state is of no use.
  std::optional<std::vector<Observation>> take(const plan::Leg& leg, int level,
                                               const plan::Sampling& sampling,
                                               const std::function<bool()>& goes_on = {});
  /// Goes onto the grids of a phase at time t, if the phase is a new one.
  void enter(linear::Phase phase, double t);
  /// Takes equal Runge-Kutta steps, after a change of grids if the phase is a new one.
  void advance(linear::Phase phase, double begin, double end, int steps);
  /// The same, but it asks `goes_on` after each step. Returns whether that always said yes.
  bool advance_while(linear::Phase phase, double begin, double end, int steps,
                     const std::function<bool()>& goes_on);
  /// Says how many steps a restored state has behind it, for PETSc's monitors.
  void set_step_number(std::int64_t steps);
  /// Shows the TS of the present phase as the option -ts_view asks.
  void view();

  [[nodiscard]] System& system() { return *system_; }
  /// This rank's part of the state.
  [[nodiscard]] Vector& state() { return state_; }
  /// The states of the columns that this rank reports, one after another.
  [[nodiscard]] std::vector<double> reported_state() const;

 private:
  [[nodiscard]] std::unique_ptr<System> make_system(linear::Phase phase) const;
  /// Without a state it makes the initial data.
  void adopt(std::unique_ptr<System> system, std::optional<Vector> state);
  std::vector<linear::Signal> leap(const plan::Leg& leg, int level, const plan::Sampling& sampling,
                                   const std::function<bool()>& goes_on);
  void release();

  Communicator world_;
  const Plan* plan_;
  const Partition* partition_;
  const linear::History* history_;
  linear::Resolution resolution_;
  Stepping stepping_;
  std::unique_ptr<System> system_;
  std::unique_ptr<Dissipation> dissipation_;  // if the plan asks for it
  std::unique_ptr<Leaper> leaper_;            // likewise
  std::function<void()> next_leap_;
  Vector state_;  // the memory of vector_
  Vec vector_ = nullptr;
  TS stepper_ = nullptr;
};

}  // namespace tartini::parallel
