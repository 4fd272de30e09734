#pragma once

#include <string>

/// The two things that stop a run early: a signal, and the wall time.
namespace tartini::cli {

/// From now on SIGUSR1, SIGTERM and SIGINT only set a flag.
void catch_stop_signals();
bool stop_was_signalled();

/// Seconds since the program started.
double elapsed_seconds();

/// The seconds in MM, MM:SS, HH:MM:SS or D-HH:MM:SS. Throws InputError.
double parse_walltime(const std::string& text);

}  // namespace tartini::cli
