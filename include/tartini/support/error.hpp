#pragma once

#include <stdexcept>
#include <string>

namespace tartini {

/// The exit codes of the program.
enum class ExitCode { finished = 0, bad_input = 2, evolution = 3, file = 4, stopped = 75 };

/// A failure whose message is meant for the user.
class Error : public std::runtime_error {
 public:
  Error(ExitCode code, const std::string& message) : std::runtime_error(message), code_(code) {}
  [[nodiscard]] ExitCode code() const { return code_; }

 private:
  ExitCode code_;
};

/// The problem cannot be solved as it is posed.
struct InputError : Error {
  explicit InputError(const std::string& message) : Error(ExitCode::bad_input, message) {}
};

/// The equations could not be integrated.
struct EvolutionError : Error {
  explicit EvolutionError(const std::string& message) : Error(ExitCode::evolution, message) {}
};

/// Reading or writing failed.
struct FileError : Error {
  explicit FileError(const std::string& message) : Error(ExitCode::file, message) {}
};

}  // namespace tartini
