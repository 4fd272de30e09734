#pragma once

#include "tartini/io/job.hpp"

/// What the user should know of a job before it runs.
namespace tartini::io {

/// Adds to Job::notes what follows from the history and the plan. A note replaces the one of its
/// kind that an earlier part of the run has left.
void add_notes(Job& job);

/// The note on a steady deformation that the interfaces of a star get wrong, or an empty string.
std::string dipole_warning(const linear::History& history, const plan::Plan& plan);

}  // namespace tartini::io
