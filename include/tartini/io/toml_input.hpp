#pragma once

#include <string>
#include <vector>

#include "tartini/io/settings.hpp"

/// From TOML text to sections. Only the keys that the text gives are present.
namespace tartini::io {

std::vector<std::string_view> section_names();

/// The option of a key, in any letter case. Throws InputError with a suggestion if there is none.
const Option& find_option(const Section& section, std::string_view key, const std::string& origin);

/// The name of a section, in any letter case. Throws likewise.
std::string find_section(std::string_view name, const std::string& origin);

std::vector<Section> parse_sections(const std::string& text, const std::string& file_name);

/// Sets a key from a value as TOML spells it. Text needs no quotes.
void set_from_literal(Section& section, const Option& option, std::string_view literal,
                      const std::string& origin);

std::string to_literal(const Value& value);

}  // namespace tartini::io
