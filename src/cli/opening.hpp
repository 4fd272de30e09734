#pragma once

#include "tartini/cli/commands.hpp"
#include "tartini/io/checkpoint.hpp"

namespace tartini::cli {

/// What a run is to do with its folder.
struct Opening {
  bool is_finished = false;    ///< then there is nothing to do
  bool is_claimed = false;     ///< a folder without a run is claimed only after the set-up
  bool keeps_results = false;  ///< those in the folder stay until the new ones are final
  bool works_in_next = false;  ///< the checkpoints are in Directory::next
  std::optional<io::Checkpoint> checkpoint;  ///< none to start afresh
};

/// Decides that on one process, and removes nothing. Throws if the folder cannot be used so.
Opening open_folder(io::Directory& directory, const io::Settings& settings,
                    const RunOptions& options);

}  // namespace tartini::cli
