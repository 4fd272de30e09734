#pragma once

#include "tartini/parallel/communicator.hpp"

namespace tartini::cli {

/// Moves PETSc's options, and their values, out of the arguments. They have one dash and an
/// underscore, so that a misspelt option of ours is not lost among them.
std::vector<std::string> take_petsc_options(std::vector<std::string>& arguments);

/// Collective. Parses the other arguments, and does what they say.
ExitCode execute(const parallel::Communicator& world, const std::vector<std::string>& arguments);

}  // namespace tartini::cli
