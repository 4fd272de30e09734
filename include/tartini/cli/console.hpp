#pragma once

#include <string>
#include <string_view>

#include "tartini/io/results.hpp"

namespace tartini::cli {

/// Writes to standard output. Throws FileError if that fails.
void print(std::string_view text);
/// Writes one line to standard error.
void say(std::string_view line);
void warn(const std::vector<std::string>& lines);

/// Prints an object as JSON, or as one "name  value" line for each number or text in it.
void print_report(const io::Json& report, bool as_json);

/// Prints what a run or a merge found, its warnings, and where its files are.
void print_findings(const io::Json& summary, const io::Directory& directory);

/// Such as "45 s" or "2.5 h".
std::string describe_duration(double seconds);
std::string describe_bytes(double bytes);

/// The line that states the error in a summary, as a fraction of something. It takes in what a
/// table leaves open.
std::string describe_error(const io::Json& summary, std::string_view whole);

}  // namespace tartini::cli
