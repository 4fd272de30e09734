#include "parallel/stepper.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>
#include <petsc/private/tsimpl.h>  // every type of TS needs it

#include <cctype>
#include <set>
#include <sstream>

namespace tartini::parallel {
namespace {

static_assert(std::is_same_v<PetscScalar, double>,
              "PETSc must have real scalars in double precision");

constexpr const char* fused_type = "fusedrk4";

PetscErrorCode right_hand_side(TS /*stepper*/, PetscReal t, Vec state, Vec rate, void* system) {
  const PetscScalar* values = nullptr;
  PetscScalar* result = nullptr;
  check_petsc(VecGetArrayRead(state, &values));
  check_petsc(VecGetArrayWrite(rate, &result));
  static_cast<System*>(system)->rate(t, values, result);
  check_petsc(VecRestoreArrayRead(state, &values));
  return VecRestoreArrayWrite(rate, &result);
}

PetscErrorCode take_fused_step(TS stepper) {
  System* system = nullptr;
  PetscScalar* values = nullptr;
  check_petsc(TSGetApplicationContext(stepper, static_cast<void*>(&system)));
  check_petsc(VecGetArray(stepper->vec_sol, &values));
  system->step(stepper->ptime, stepper->time_step, values);
  stepper->ptime += stepper->time_step;
  stepper->rhsfuncs += coupling::stages;
  return VecRestoreArray(stepper->vec_sol, &values);
}

PetscErrorCode view_fused_type(TS /*stepper*/, PetscViewer viewer) {
  PetscBool is_text = PETSC_FALSE;
  const PetscErrorCode status =
      PetscObjectTypeCompare(reinterpret_cast<PetscObject>(viewer), PETSCVIEWERASCII, &is_text);
  return is_text == PETSC_FALSE
             ? status
             : PetscViewerASCIIPrintf(
                   viewer, "  classical Runge-Kutta method of order 4, with its stages fused\n");
}

PetscErrorCode create_fused_type(TS stepper) {
  stepper->ops->step = take_fused_step;
  stepper->ops->view = view_fused_type;
  return PetscErrorCode{};
}

PetscErrorCode take_leap(TS stepper) {
  std::function<void()>* leap = nullptr;
  const PetscErrorCode status = TSGetApplicationContext(stepper, static_cast<void*>(&leap));
  (*leap)();
  stepper->ptime += stepper->time_step;
  return status;
}

PetscErrorCode create_leaping_type(TS stepper) {
  stepper->ops->step = take_leap;
  return PetscErrorCode{};
}

/// What is left to do once the TS has its type.
void finish_set_up(TS stepper, Stepping stepping) {
  if (stepping == Stepping::pilot) {
    check_petsc(TSSetOptionsPrefix(stepper, "tartini_pilot_"));
  }
  check_petsc(TSSetExactFinalTime(stepper, TS_EXACTFINALTIME_STEPOVER));
  check_petsc(TSSetMaxTime(stepper, PETSC_MAX_REAL / 2));
  if (TSSetFromOptions(stepper) != 0) {
    throw InputError(
        fmt::format("PETSc rejects its options, as it says above; {}", sources_of_options));
  }
  TSAdapt control = nullptr;
  check_petsc(TSGetAdapt(stepper, &control));
  check_petsc(TSAdaptSetType(control, TSADAPTNONE));
  check_petsc(TSSetUp(stepper));
}

bool options_name_a_method() {
  return std::ranges::any_of(std::array{"-ts_type", "-ts_rk_type"}, [](const char* name) {
    PetscBool is_given = PETSC_FALSE;
    check_petsc(PetscOptionsHasName(nullptr, nullptr, name, &is_given));
    return is_given == PETSC_TRUE;
  });
}

/// Whether an option belongs to a class that a TS may use, and does more than show something.
bool can_change_a_number(std::string_view name) {
  const auto begins = [&](const char* prefix) { return name.starts_with(prefix); };
  const auto holds = [&](const char* word) { return name.find(word) != std::string_view::npos; };
  return std::ranges::any_of(std::array{"-ts_", "-snes_", "-npc_", "-ksp_", "-pc_", "-sub_", "-mg_",
                                        "-mat_", "-vec_", "-sf_", "-dm_"},
                             begins) &&
         std::ranges::none_of(std::array{"_monitor", "_view", "_converged_reason"}, holds);
}

}  // namespace

void set_up_stepper(TS stepper, System& system, Stepping stepping, bool is_high_order) {
  check_petsc(TSRegister(fused_type, create_fused_type));
  const bool is_pilot = stepping == Stepping::pilot;
  if (is_high_order || stepping == Stepping::plain || (!is_pilot && options_name_a_method())) {
    check_petsc(TSSetType(stepper, TSRK));
    check_petsc(TSRKSetType(stepper, is_high_order ? TSRK7VR : TSRK4));
  } else {
    check_petsc(TSSetType(stepper, fused_type));
  }
  check_petsc(TSSetApplicationContext(stepper, &system));
  check_petsc(TSSetRHSFunction(stepper, nullptr, right_hand_side, &system));
  finish_set_up(stepper, stepping);
}

void set_up_leaps(TS stepper, std::function<void()>& leap, const char* type, Stepping stepping) {
  check_petsc(TSRegister(type, create_leaping_type));
  check_petsc(TSSetType(stepper, type));
  check_petsc(TSSetApplicationContext(stepper, &leap));
  finish_set_up(stepper, stepping);
}

std::string solver_options() {
  char* all = nullptr;
  check_petsc(PetscOptionsGetAll(nullptr, &all));
  std::istringstream words(all != nullptr ? all : "");
  check_petsc(PetscFree(all));
  std::set<std::string> options;
  for (std::string name; words >> name;) {
    std::ranges::transform(name, name.begin(), [](unsigned char c) { return std::tolower(c); });
    const char* value = nullptr;
    PetscBool is_given = PETSC_FALSE;
    if (can_change_a_number(name)) {
      check_petsc(PetscOptionsFindPair(nullptr, nullptr, name.c_str(), &value, &is_given));
    }
    if (is_given == PETSC_TRUE) {
      options.insert(value != nullptr ? fmt::format("{} {}", name, value) : name);
    }
  }
  return fmt::format("{}", fmt::join(options, " "));
}

std::string describe_solver_options(const std::string& options) {
  return fmt::format(
      R"(PETSc's options "{}" can change the method that the time step was chosen for; {})",
      options, sources_of_options);
}

}  // namespace tartini::parallel
