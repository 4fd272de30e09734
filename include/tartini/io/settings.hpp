#pragma once

#include <filesystem>
#include <map>
#include <optional>
#include <string>
#include <variant>
#include <vector>

#include "tartini/io/options.hpp"
#include "tartini/support/error.hpp"

namespace tartini::io {

using Value = std::variant<bool, int, double, Complex, std::string, std::vector<std::string>,
                           std::vector<double>>;

/// One table of the input. Its values have their option's type and range, and are in code units.
struct Section {
  struct Entry {
    Value value;
    std::string origin;  ///< the file and line, or the --set, that gave it; empty for a default
    bool has_unit = false;
  };

  std::string name;
  std::string origin;
  bool is_given = false;
  std::map<std::string, Entry, std::less<>> entries;

  [[nodiscard]] bool has(std::string_view key) const { return entries.contains(key); }
  template <typename T>
  [[nodiscard]] const T& get(std::string_view key) const {
    return std::get<T>(entries.at(std::string(key)).value);
  }
  template <typename T>
  [[nodiscard]] std::optional<T> find(std::string_view key) const {
    return has(key) ? std::optional(get<T>(key)) : std::nullopt;
  }
  [[nodiscard]] double real(std::string_view key) const { return get<double>(key); }
  [[nodiscard]] int integer(std::string_view key) const { return get<int>(key); }
  [[nodiscard]] const std::string& text(std::string_view key) const {
    return get<std::string>(key);
  }

  /// Which of some keys is given. Throws InputError unless exactly one is.
  [[nodiscard]] std::string_view one_of(const std::vector<std::string_view>& keys) const;

  /// An error that names the file, the line and the key. The message should end with the cure.
  [[nodiscard]] InputError error(std::string_view key, const std::string& message) const;
  /// Runs `work`, and blames any InputError of its on the key.
  template <typename Work>
  auto blame(std::string_view key, Work work) const {
    try {
      return work();
    } catch (const InputError& inner) {
      throw error(key, inner.what());
    }
  }
};

/// An input that obeys the table of options, with the defaults filled in.
class Settings {
 public:
  /// Each override is "section.key=value". "mode.key" sets every [[mode]], and "mode.0.key" the
  /// first. Throws InputError.
  static Settings parse(const std::string& text, const std::string& file_name,
                        const std::vector<std::string>& overrides = {});
  /// Also makes the path of each `file` absolute, and records its `checksum`.
  static Settings read(const std::filesystem::path& file,
                       const std::vector<std::string>& overrides = {});

  /// Any section but "mode". [eos] and [survey] are empty unless they are given.
  const Section& operator[](std::string_view name) const;
  [[nodiscard]] const std::vector<Section>& modes() const { return modes_; }
  /// time.end, or 0 for an input that needs none.
  [[nodiscard]] double end_time() const { return (*this)["time"].find<double>("end").value_or(0); }

  /// The resolved input, which parses to the same settings.
  [[nodiscard]] std::string to_toml() const;

  /// The first key, as "section.key", that differs between two inputs, with both its values. Keys
  /// that may change on a resume, and the given one, are passed over.
  [[nodiscard]] std::optional<std::string> difference(const Settings& other,
                                                      std::string_view ignored = {}) const;

 private:
  /// Every value as TOML, by "section.key" or "mode.N.key".
  [[nodiscard]] std::map<std::string, std::string> fixed_values() const;

  std::map<std::string, Section, std::less<>> sections_;
  std::vector<Section> modes_;
};

}  // namespace tartini::io
