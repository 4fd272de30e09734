#pragma once

#include <filesystem>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

/// Text as people save it.
namespace tartini::io {

/// Reads a file that a user wrote, as UTF-8 with plain line ends and no byte-order mark. It may be
/// in UTF-8, UTF-16, UTF-32 or the Windows code page. Throws InputError, also if it is larger than
/// the limit, or has a line longer than 10,000 characters.
std::string read_text(const std::filesystem::path& path, int most_megabytes);

std::string lower_case(std::string_view text);
std::string_view trimmed(std::string_view text);
std::vector<std::string_view> split(std::string_view text, char separator);

/// The number that the whole text spells, also with Fortran's exponents (1.5D3 and 1.5-300).
std::optional<double> to_number(std::string_view text);

/// "did you mean x?" if a candidate is close to the word, and otherwise a list of them.
std::string suggestion(std::string_view word, std::span<const std::string_view> candidates);

}  // namespace tartini::io
