#pragma once

#include <span>
#include <string>
#include <string_view>

#include "tartini/io/quantity.hpp"
#include "tartini/support/numbers.hpp"

namespace tartini::io {

enum class Type { boolean, integer, real, reals, complex, text, choice, choices, texts };

/// The values that a number may take.
struct Range {
  double lowest = -infinity;
  double highest = infinity;
  bool excludes_lowest = false;
};

/// One key of the input. The table of these drives parsing, validation, help and the docs.
struct Option {
  std::string_view section;
  std::string_view key;
  Type type;
  std::string_view help;
  /// A TOML value, "required", or empty for a key that may be left out.
  std::string_view fallback;
  /// If not empty, "key=a|b": the option applies only if that key of its section has such a value.
  std::string_view when;
  std::string_view choices;  ///< separated by |
  Dimension dimension = Dimension::none;
  Range range;
  bool may_change_on_resume = false;
};

/// In the order of their sections; a key comes after those that its `when` names.
std::span<const Option> options();

/// The highest multipole of a parent.
inline constexpr int highest_parent_l = 64;

/// The values that an option takes, in words.
std::string describe_values(const Option& option);

/// The reference of all keys, as Markdown.
std::string options_reference();

}  // namespace tartini::io
