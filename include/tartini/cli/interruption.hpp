#pragma once

#include <string>

/// The two things that stop a run early: a signal, and the wall time.
namespace tartini::cli {

/// From now on SIGUSR1, SIGTERM and SIGINT only set a flag. A second SIGINT ends the process.
void catch_stop_signals();
bool stop_was_signalled();
/// Whether a run that needs `reserve` seconds to stop must do so now.
bool time_is_up(double wall_limit, double reserve);

/// Seconds since the program started.
double elapsed_seconds();

/// The seconds in MM, MM:SS, HH:MM:SS or D-HH:MM:SS. Throws InputError.
double parse_walltime(const std::string& text);

}  // namespace tartini::cli
