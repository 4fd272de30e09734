#include "tartini/parallel/evolution.hpp"

namespace tartini::parallel {
namespace {

PetscErrorCode right_hand_side(TS /*stepper*/, PetscReal t, Vec state, Vec rate, void* system) {
  const PetscScalar* values = nullptr;
  PetscScalar* result = nullptr;
  check_petsc(VecGetArrayRead(state, &values));
  check_petsc(VecGetArrayWrite(rate, &result));
  static_cast<System*>(system)->rate(t, values, result);
  check_petsc(VecRestoreArrayRead(state, &values));
  return VecRestoreArrayWrite(rate, &result);
}

bool options_name_a_method() {
  return std::ranges::any_of(std::array{"-ts_type", "-ts_rk_type"}, [](const char* name) {
    PetscBool is_given = PETSC_FALSE;
    check_petsc(PetscOptionsHasName(nullptr, nullptr, name, &is_given));
    return is_given == PETSC_TRUE;
  });
}

}  // namespace

Evolution::Evolution(const Communicator& world, const Plan& plan, const Partition& partition,
                     const linear::History& history, const linear::Resolution& resolution,
                     Stepping stepping)
    : world_(world),
      plan_(&plan),
      partition_(&partition),
      history_(&history),
      resolution_(resolution),
      stepping_(options_name_a_method() ? Stepping::plain : stepping) {}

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

void Evolution::adopt(std::unique_ptr<System> system, Vector state) {
  release();
  system_ = std::move(system);
  state_ = std::move(state);
  static double nothing = 0;  // a rank without columns still needs an address
  check_petsc(VecCreateMPIWithArray(world_.get(), 1, count(state_), PETSC_DECIDE,
                                    state_.size() > 0 ? state_.data() : &nothing, &vector_));
  check_petsc(TSCreate(world_.get(), &stepper_));
  check_petsc(TSSetType(stepper_, TSRK));
  check_petsc(TSRKSetType(stepper_, TSRK4));
  check_petsc(TSSetRHSFunction(stepper_, nullptr, right_hand_side, system_.get()));
  check_petsc(TSSetSolution(stepper_, vector_));
  check_petsc(TSSetExactFinalTime(stepper_, TS_EXACTFINALTIME_STEPOVER));
  check_petsc(TSSetMaxTime(stepper_, PETSC_MAX_REAL / 2));
  check_petsc(TSSetFromOptions(stepper_));
  TSAdapt control = nullptr;
  check_petsc(TSGetAdapt(stepper_, &control));
  check_petsc(TSAdaptSetType(control, TSADAPTNONE));
  if (stepping_ == Stepping::plain) {
    check_petsc(TSSetUp(stepper_));
  } else {  // -log_view counts these steps with PETSc's own
    check_petsc(PetscLogEventRegister("TSStep", TS_CLASSID, &step_event_));
  }
}

void Evolution::start() {
  auto system = make_system(history_->segments.front().phase);
  Vector state = system->initial_state();
  adopt(std::move(system), std::move(state));
}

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
  adopt(std::move(next), std::move(state));
}

void Evolution::take_step() {
  if (stepping_ == Stepping::plain) {
    check_petsc(TSStep(stepper_));
    return;
  }
  PetscInt number = 0;
  PetscReal t = 0;
  PetscReal h = 0;
  PetscScalar* values = nullptr;
  check_petsc(TSGetStepNumber(stepper_, &number));
  check_petsc(TSGetTime(stepper_, &t));
  check_petsc(TSGetTimeStep(stepper_, &h));
  check_petsc(PetscLogEventBegin(step_event_, stepper_, nullptr, nullptr, nullptr));
  check_petsc(VecGetArray(vector_, &values));
  system_->step(t, h, values);
  check_petsc(VecRestoreArray(vector_, &values));
  check_petsc(PetscLogEventEnd(step_event_, stepper_, nullptr, nullptr, nullptr));
  check_petsc(TSSetStepNumber(stepper_, number + 1));
  check_petsc(TSSetTime(stepper_, t + h));
}

void Evolution::advance(linear::Phase phase, double begin, double end, int steps) {
  if (phase != system_->slice().phase()) {
    enter(phase, begin);
  }
  // The state may have been changed behind PETSc's back, so no stage may be carried over.
  check_petsc(TSRestartStep(stepper_));
  check_petsc(TSSetTime(stepper_, begin));
  for (int k = 0; k < steps && !plan_->is_stationary; ++k) {
    PetscInt number = 0;
    PetscReal t = 0;
    check_petsc(TSSetTimeStep(stepper_, (end - begin) / steps));
    take_step();
    check_petsc(TSGetStepNumber(stepper_, &number));
    check_petsc(TSGetTime(stepper_, &t));
    check_petsc(TSMonitor(stepper_, number, t, vector_));
  }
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
