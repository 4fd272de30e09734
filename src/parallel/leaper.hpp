#pragma once

#include <functional>

#include "background/wait.hpp"
#include "tartini/parallel/system.hpp"
#include "tartini/plan/schedule.hpp"

namespace tartini::parallel {

/// Takes a System through a whole leg at once, and finds its signals on the way.
class Leaper {
 public:
  /// Collective. The arguments must outlive it. Null if the plan takes Runge-Kutta steps.
  static std::unique_ptr<Leaper> make(const Communicator& world, const Plan& plan,
                                      const Partition& partition, System& system);
  virtual ~Leaper() = default;

  /// Collective. Returns the signal of each of the system's columns at the first of the times, then
  /// at the second, and so on. Those of columns that are not reported mean nothing. Once `goes_on`
  /// says no, the rank only keeps in step with the others, and its results mean nothing either.
  virtual std::vector<linear::Signal> leap(const plan::Leg& leg, int level,
                                           std::span<const double> times, double* state,
                                           const std::function<bool()>& goes_on) = 0;
  /// Collective.
  virtual Vector initial_state() = 0;
};

std::unique_ptr<Leaper> make_windows(const Communicator& world, const Plan& plan,
                                     const Partition& partition, System& system);
std::unique_ptr<Leaper> make_closed_form(const Communicator& world, const Plan& plan,
                                         const Partition& partition, System& system);
/// The closed form of the legs that wait. It is of no use if `goes_on` has said no.
std::unique_ptr<Leaper> make_wait(const Communicator& world, const Plan& plan,
                                  const Partition& partition, System& system,
                                  const background::Wait& wait,
                                  const std::function<bool()>& goes_on);

inline std::unique_ptr<Leaper> Leaper::make(const Communicator& world, const Plan& plan,
                                            const Partition& partition, System& system) {
  return plan.method == plan::Method::windows ? make_windows(world, plan, partition, system)
         : plan.method == plan::Method::closed_form
             ? make_closed_form(world, plan, partition, system)
             : nullptr;
}

}  // namespace tartini::parallel
