#pragma once

#include <span>
#include <string>
#include <vector>

#include "tartini/io/files.hpp"
#include "tartini/support/error.hpp"

namespace tartini::io {

/// A table with named columns, as editors, scripts and spreadsheets save it.
///
/// Cells may be separated by commas, semicolons, tabs or spaces, and may be quoted. Anything above
/// the header, empty rows, and lines that start with # are passed over. Names are in lower case.
class DelimitedTable {
 public:
  /// The header is the first line that holds all the required names. Throws InputError.
  DelimitedTable(const Path& path, std::span<const std::string_view> required);

  struct Row {
    int line;
    std::vector<std::string> cells;
  };
  [[nodiscard]] const std::vector<Row>& rows() const { return rows_; }
  [[nodiscard]] const std::vector<std::string>& names() const { return names_; }

  [[nodiscard]] const std::string& text(const Row& row, std::string_view name) const;
  /// Throws InputError unless the cell is a finite number.
  [[nodiscard]] double number(const Row& row, std::string_view name) const;
  /// "file:line"
  [[nodiscard]] std::string origin(const Row& row) const;
  [[nodiscard]] InputError error(const Row& row, const std::string& message) const;

 private:
  Path path_;
  std::vector<std::string> names_;
  std::vector<Row> rows_;
};

}  // namespace tartini::io
