#pragma once

#include "tartini/io/checkpoint.hpp"

namespace tartini::cli {

/// Validates an input, evolves its background, and fixes the grids and the steps. A run that
/// continues passes the job of its checkpoint, which keeps all but the end. Needs one process.
io::Job prepare_job(const io::Settings& settings, std::optional<io::Job> earlier = {});
/// The same with the method that numerics.stepping asks for, where the first always has Runge-Kutta
/// steps. Its legs need parallel::Evolution::take. Only the root of the crew calls it; the others,
/// if there are any, must be waiting to help with the pilots, as in `run`.
io::Job prepare_fastest_job(const parallel::Communicator& crew, const io::Settings& settings,
                            std::optional<io::Job> earlier = {});
/// As the first, for a new job whose waveform is not the aim. Its grids follow from the rules
/// alone.
io::Job prepare_job_without_pilots(const io::Settings& settings);

/// Collective. Sends the root's job, the background included, to the other ranks.
void share_job(const parallel::Communicator& world, io::Job& job);

}  // namespace tartini::cli
