#pragma once

#include <petscts.h>

#include <string>

#include "tartini/parallel/evolution.hpp"

/// What Tartini adds to PETSc's TS, and what it asks of PETSc's options.
namespace tartini::parallel {

/// Makes a TS step the system with fixed steps, by the method that PETSc's options name. If they
/// name none it is Verner's of order 7, or else the classical Runge-Kutta method: System::step as
/// the type "fusedrk4", or PETSc's own for plain stepping. Throws InputError if PETSc rejects the
/// options.
void set_up_stepper(TS stepper, System& system, Stepping stepping, bool is_high_order);

/// Makes a TS whose step is whatever `leap` then holds: one window, or one leg in closed form. The
/// function must outlive it.
void set_up_leaps(TS stepper, std::function<void()>& leap, const char* type, Stepping stepping);

/// Those of PETSc's options that can change a number, sorted, from the command line, the
/// environment and files alike. For example "-ts_rk_type 3 -ts_type rk".
std::string solver_options();
/// The warning that they deserve.
std::string describe_solver_options(const std::string& options);

/// Where a user should look for them.
inline constexpr const char* sources_of_options =
    "they come from the command line, PETSC_OPTIONS, ~/.petscrc, ./.petscrc and ./petscrc";

}  // namespace tartini::parallel
