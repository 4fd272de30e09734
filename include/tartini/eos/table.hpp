#pragma once

#include <string>
#include <vector>

namespace tartini::eos {

/// A cold equation of state as rows, in the code's units.
struct Table {
  struct Row {
    double rho;  ///< energy density
    double p;
    int line = 0;
    double gamma1 = 0;  ///< the adiabatic index at frozen composition, if the table gives it
  };

  std::string origin;  ///< the file, for messages
  std::vector<Row> rows;
  std::string why_it_ends = "a table is never extrapolated to set a star up";
  /// What the user should know of how it was read.
  std::vector<std::string> remarks;
  /// Whether it was cut off at a phase transition, past which nothing can be continued.
  bool ends_at_transition = false;
  /// The lines of all rows that cleaning has removed, including those that repeat another.
  std::vector<int> dropped_lines;
};

/// d(ln p)/d(ln rho)
double index_between(const Table::Row& lower, const Table::Row& upper);

inline constexpr int fewest_table_rows = 4;

/// The table with rows that rise. Repeated rows, rows outside the surface and harmless dips are
/// dropped, and it is cut at a first-order phase transition. Throws InputError, with the line, if
/// it is damaged, or if it has a larger reversal and `repair` is false.
Table cleaned(Table table, bool repair);

/// The rows of a cleaned table, followed by as many more as a collapse can need. These keep the
/// table's last adiabatic index. If sound is slower than light in its last rows, it stays so.
std::vector<Table::Row> continued(std::vector<Table::Row> rows);

}  // namespace tartini::eos
