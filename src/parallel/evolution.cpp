#include "tartini/parallel/evolution.hpp"

#include <fmt/format.h>

#include "parallel/dissipation.hpp"
#include "parallel/leaper.hpp"
#include "parallel/stepper.hpp"
#include "parallel/window.hpp"

namespace tartini::parallel {

Evolution::Evolution(const Communicator& world, const Plan& plan, const Partition& partition,
                     const linear::History& history, const linear::Resolution& resolution,
                     Stepping stepping)
    : world_(world),
      plan_(&plan),
      partition_(&partition),
      history_(&history),
      resolution_(resolution),
      stepping_(stepping) {}

Evolution::~Evolution() {
  if (std::uncaught_exceptions() == 0) {  // destruction is collective
    release();
  }
}

void Evolution::release() {
  static_cast<void>(TSDestroy(&stepper_));
  static_cast<void>(VecDestroy(&vector_));
}

std::unique_ptr<System> Evolution::make_system(linear::Phase phase) const {
  return std::make_unique<System>(world_, *plan_, *partition_, *history_, phase, resolution_);
}

void Evolution::adopt(std::unique_ptr<System> system, std::optional<Vector> state) {
  release();
  leaper_.reset();
  system_ = std::move(system);
  leaper_ = Leaper::make(world_, *plan_, *partition_, *system_);
  state_ = state     ? std::move(*state)
           : leaper_ ? leaper_->initial_state()
                     : system_->initial_state();
  dissipation_ = plan_->dissipates && system_->slice().has_star() && !leaper_
                     ? std::make_unique<Dissipation>(system_->slice(), *plan_, system_->columns())
                     : nullptr;
  static double nothing = 0;  // a rank without columns still needs an address
  check_petsc(VecCreateMPIWithArray(world_.get(), 1, count(state_), PETSC_DECIDE,
                                    state_.size() > 0 ? state_.data() : &nothing, &vector_));
  check_petsc(TSCreate(world_.get(), &stepper_));
  check_petsc(TSSetSolution(stepper_, vector_));
  const std::string name = fmt::format("{} + {} nodes", resolution_.interior, resolution_.exterior);
  check_petsc(PetscObjectSetName(reinterpret_cast<PetscObject>(stepper_), name.c_str()));
  if (leaper_) {
    set_up_leaps(stepper_, next_leap_,
                 plan_->method == plan::Method::windows ? "windows" : "closedform", stepping_);
  } else {
    set_up_stepper(stepper_, *system_, stepping_, plan_->takes_high_order_steps);
  }
}

void Evolution::set_step_number(std::int64_t steps) {
  check_petsc(TSSetStepNumber(stepper_, static_cast<PetscInt>(steps)));
}

void Evolution::view() { check_petsc(TSViewFromOptions(stepper_, nullptr, "-ts_view")); }

void Evolution::start() { adopt(make_system(history_->segments.front().phase), {}); }

void Evolution::restore(linear::Phase phase,
                        const std::function<void(int, std::span<double>)>& read) {
  auto system = make_system(phase);
  Vector state(system->size());
  world_.together([&] {
    for (const System::Column& column : system->columns()) {
      read(column.id, std::span(state.data() + column.state, column.equations->layout().size()));
    }
  });
  adopt(std::move(system), std::move(state));
}

void Evolution::enter(linear::Phase phase, double t) {
  if (phase == system_->slice().phase()) {
    return;
  }
  auto next = make_system(phase);
  Vector state(next->size());
  const double edge = history_->globals(phase, t).edge;
  for (int k = 0; k < count(next->columns()); ++k) {
    const System::Column& from = system_->columns()[k];
    const System::Column& to = next->columns()[k];
    const linear::Layout& before = from.equations->layout();
    const linear::Layout& after = to.equations->layout();
    for (int position = 0; position < after.fields() && after.nodes > 0; ++position) {
      const linear::Field field = after.field(position);
      const Array x = edge + (1 - edge) * to.equations->domain().grid().x();
      state.segment(to.state + after[field], after.nodes) =
          from.equations->domain().grid().interpolation(before.central_power(field), x) *
          state_.segment(from.state + before[field], before.nodes);
    }
    const int outside = after.size() - after.Z();
    state.segment(to.state + after.Z(), outside) = state_.segment(from.state + before.Z(), outside);
  }
  PetscInt steps = 0;
  check_petsc(TSGetStepNumber(stepper_, &steps));
  view();
  adopt(std::move(next), std::move(state));
  set_step_number(steps);
}

std::vector<linear::Signal> Evolution::leap(const plan::Leg& leg, int level,
                                            const plan::Sampling& sampling,
                                            const std::function<bool()>& goes_on) {
  std::vector<linear::Signal> signals;
  next_leap_ = [&] {
    signals =
        leaper_->leap(leg, level, sample_times(leg, sampling, *history_), state_.data(), goes_on);
  };
  PetscInt steps = 0;
  check_petsc(TSGetStepNumber(stepper_, &steps));
  check_petsc(TSSetTime(stepper_, leg.begin));
  check_petsc(TSSetTimeStep(stepper_, leg.end - leg.begin));
  check_petsc(TSStep(stepper_));
  set_step_number(steps += leg.steps.at(level));
  check_petsc(TSMonitor(stepper_, steps, leg.end, vector_));
  return signals;
}

std::optional<std::vector<Observation>> Evolution::take(const plan::Leg& leg, int level,
                                                        const plan::Sampling& sampling,
                                                        const std::function<bool()>& goes_on) {
  enter(leg.phase, leg.begin);
  bool is_wanted = true;
  const auto all_go_on = [&] { return !goes_on || world_.any(is_wanted ? 0 : 1) == 0; };
  const auto this_goes_on = [&] { return is_wanted = is_wanted && (!goes_on || goes_on()); };
  std::vector<Observation> seen;
  if (!leaper_ || leg.end == leg.begin) {
    if (!leaper_ && !advance_while(leg.phase, leg.begin, leg.end, leg.steps.at(level), [&] {
          this_goes_on();
          return all_go_on();
        })) {
      return {};
    }
    for (int sample = 0; sample < leg.samples(); ++sample) {
      std::ranges::copy(system_->observe(leg.end, state_.data()), std::back_inserter(seen));
    }
    return seen;
  }
  const std::vector<linear::Signal> signals = leap(leg, level, sampling, this_goes_on);
  if (!all_go_on()) {
    return {};
  }
  const std::vector<System::Column>& columns = system_->columns();
  const std::vector<Observation> at_end = level == 0 && leg.samples() > 0
                                              ? system_->observe(leg.end, state_.data())
                                              : std::vector<Observation>(columns.size());
  for (int sample = 0; sample < leg.samples(); ++sample) {
    for (int k = 0, reported = 0; k < count(columns); ++k) {
      if (columns[k].reported) {
        Observation& own = seen.emplace_back(at_end[reported++]);
        own.strain = signals[sample * columns.size() + k].strain;
        own.news = signals[sample * columns.size() + k].news;
      }
    }
  }
  return seen;
}

void Evolution::advance(linear::Phase phase, double begin, double end, int steps) {
  advance_while(phase, begin, end, steps, [] { return true; });
}

bool Evolution::advance_while(linear::Phase phase, double begin, double end, int steps,
                              const std::function<bool()>& goes_on) {
  if (leaper_) {
    throw std::logic_error("this plan takes no Runge-Kutta steps; use Evolution::take");
  }
  enter(phase, begin);
  // The state may have been changed behind PETSc's back, so no stage may be carried over.
  check_petsc(TSRestartStep(stepper_));
  check_petsc(TSSetTime(stepper_, begin));
  for (int k = 0; k < steps; ++k) {
    PetscInt number = 0;
    PetscReal t = 0;
    TSConvergedReason outcome = TS_CONVERGED_ITERATING;
    check_petsc(TSSetTimeStep(stepper_, (end - begin) / steps));
    check_petsc(TSStep(stepper_));
    check_petsc(TSGetConvergedReason(stepper_, &outcome));
    if (outcome < 0) {  // an option can make PETSc pass over a step that failed
      throw EvolutionError(fmt::format(
          "PETSc's method fails at a step after t = {:.6g}; remove the options that chose it: {}",
          begin, sources_of_options));
    }
    check_petsc(TSGetStepNumber(stepper_, &number));
    check_petsc(TSGetTime(stepper_, &t));
    if (dissipation_) {
      dissipation_->apply(t, (end - begin) / steps, state_.data());
      check_petsc(TSRestartStep(stepper_));
    }
    check_petsc(TSMonitor(stepper_, number, t, vector_));
    if (!goes_on()) {
      return false;
    }
  }
  return true;
}

std::vector<double> Evolution::reported_state() const {
  std::vector<double> values;
  for (const System::Column& column : system_->columns()) {
    if (column.reported) {
      const double* own = state_.data() + column.state;
      values.insert(values.end(), own, own + column.equations->layout().size());
    }
  }
  return values;
}

}  // namespace tartini::parallel
