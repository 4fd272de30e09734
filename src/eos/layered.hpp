#pragma once

#include <vector>

#include "eos/curve.hpp"
#include "tartini/eos/barotrope.hpp"
#include "tartini/eos/piecewise.hpp"
#include "tartini/support/numbers.hpp"

namespace tartini::eos {

/// A cold fluid that is smooth only between some values of the log-enthalpy, at which its index or
/// its density may jump. At such an edge `at` gives the lighter side. The states of a table have
/// no `e`.
class Layered : public Barotrope {
 public:
  /// They ascend, and lie above 0 and below the limit.
  [[nodiscard]] const std::vector<double>& edges() const { return edges_; }
  /// The log-enthalpy of the first phase transition in the core, or infinity.
  [[nodiscard]] double transition() const { return transition_; }
  /// Whether it is so between its edges. A table has a slight kink at every row.
  [[nodiscard]] virtual bool is_analytic() const { return false; }
  /// The table's adiabatic index over that of the equilibrium.
  [[nodiscard]] virtual double index_ratio(double /*log_enthalpy*/) const { return 1; }

  [[nodiscard]] Surface surface() const override { return surface_; }
  [[nodiscard]] double limit() const override { return limit_; }
  [[nodiscard]] std::string why_it_ends() const override { return why_it_ends_; }

 protected:
  std::vector<double> edges_;
  double transition_ = infinity;
  Surface surface_;
  double limit_ = 0;
  std::string why_it_ends_;
};

using LayeredPtr = std::shared_ptr<const Layered>;

/// The pieces, exactly.
LayeredPtr layered(const Pieces& pieces);

/// A table from `rising`, with ln rho a function of ln p between its rows. Two rows of equal
/// pressure are a jump of the density. No cubic reaches across a jump or a kink. Throws InputError.
LayeredPtr layered(const Table& table, Curve::Joining joining);

/// As eos::cleaned, but the table goes on past its phase transitions.
Table rising(Table table, bool repair);

/// Merges the rows of equal pressure that crowd together, with a remark. They come from rounding,
/// and as phase transitions they would stratify the star.
Table without_rounding_ties(Table table);

/// The rows at which the first phase transition of the core begins and ends, if there is one.
std::optional<std::pair<int, int>> first_transition(const std::vector<Table::Row>& rows);

/// The edges of a fluid, which has none unless it is Layered.
const std::vector<double>& edges_of(const Barotrope& fluid);

/// The log-enthalpies between two neighbouring edges. A value that rounding has put outside is
/// clamped to them, so that it gets the state of the right side.
struct Layer {
  double lowest = 0;
  double highest = 0;

  /// That which holds a value, or lies just below it.
  Layer(const Barotrope& fluid, double log_enthalpy);
  [[nodiscard]] double clamp(double log_enthalpy) const;
};

}  // namespace tartini::eos
