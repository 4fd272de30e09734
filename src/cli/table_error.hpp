#pragma once

#include "tartini/background/star.hpp"
#include "tartini/io/job.hpp"

namespace tartini::cli {

/// Measures what a table leaves open of a waveform, by a pilot on the star and one on its
/// Star::rival. It sets only the members of `found` that are for a table. The job is that of
/// PilotRuns.
void measure_table(const parallel::Communicator& crew, const io::Job& pilot,
                   const background::Star& star, plan::Accuracy& found);

}  // namespace tartini::cli
