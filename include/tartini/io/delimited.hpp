#pragma once

#include <optional>
#include <span>
#include <string>
#include <vector>

#include "tartini/io/files.hpp"
#include "tartini/io/quantity.hpp"
#include "tartini/support/arrays.hpp"
#include "tartini/support/error.hpp"

namespace tartini::io {

/// The names of a table's columns. Each may be followed by a unit, as in "radius [km]" or
/// "radius_km". Letter case does not matter, and a space counts as an underscore. Wherever a name
/// is asked for, "a|b" takes either, and the first if both are there.
struct Header {
  std::vector<std::string> names, units;
  char separator = 0;

  /// The header in a line, which may be a comment, if it has each of the required names once.
  static std::optional<Header> parse(std::string_view line,
                                     std::span<const std::string_view> required);
  /// The column of a name, or -1.
  [[nodiscard]] int find(std::string_view name) const;
  /// If the line is a row of units for these columns, takes them and returns true.
  bool take_units(std::string_view line);
};

bool is_comment(std::string_view line);

/// The cells of a line. A space as the separator stands for any run of blanks. Quotes and brackets
/// keep a cell together. Empty cells at the end are dropped.
std::vector<std::string> cells_of(std::string_view line, char separator);

/// A table with named columns, as editors, scripts and spreadsheets save it.
///
/// Cells may be separated by commas, semicolons, tabs or spaces, and may be quoted. Anything above
/// the header, empty rows, and lines that start with #, % or ! are passed over. A row of units may
/// follow the header.
class DelimitedTable {
 public:
  /// The header is the first line that holds all the required names. Throws InputError.
  DelimitedTable(const Path& path, std::span<const std::string_view> required);
  /// With a header that the file lacks. The table begins at the first row of numbers.
  DelimitedTable(const Path& path, Header header);

  struct Row {
    int line;
    std::vector<std::string> cells;
  };
  [[nodiscard]] const std::vector<Row>& rows() const { return rows_; }
  [[nodiscard]] const Header& header() const { return header_; }
  [[nodiscard]] bool has(std::string_view name) const { return header_.find(name) >= 0; }
  /// Throws InputError if a column of numbers has another name, so that it is not ignored silently.
  void allow_only(std::span<const std::string_view> names) const;

  [[nodiscard]] const std::string& text(const Row& row, std::string_view name) const;
  /// Throws InputError unless the cell is a finite number.
  [[nodiscard]] double number(const Row& row, std::string_view name) const;
  /// A column in the code's units, which it is in unless the header names a unit. Empty if there is
  /// none.
  [[nodiscard]] Array column(std::string_view name, Dimension dimension) const;
  /// The same for a column that must rise from zero or more.
  [[nodiscard]] Array rising_column(std::string_view name, Dimension dimension) const;
  /// "file:line"
  [[nodiscard]] std::string origin(const Row& row) const;
  [[nodiscard]] InputError error(const Row& row, const std::string& message) const;

 private:
  /// Adds the line, unless it is empty or a comment. Returns false if it does not fit the header.
  bool add_row(int number, std::string_view line);
  /// Adds those from the given index on. Throws InputError.
  void add_rows(std::span<const std::string_view> lines, int first);

  Path path_;
  Header header_;
  Row header_row_{};
  std::vector<Row> rows_;
};

}  // namespace tartini::io
