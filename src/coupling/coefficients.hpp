#pragma once

#include <string_view>

#include "coupling/row_solver.hpp"
#include "coupling/spectra.hpp"

namespace tartini::coupling {

/// The relative changes of the three kinds of value from one solution to another.
struct Changes {
  double wave = not_a_number, surface = not_a_number, kappa = not_a_number;
};

/// What a table of couplings says of one row. docs/couplings.md defines each. NaN stands for what
/// the row does not have, and all errors are relative.
struct Coefficients {
  std::string_view flag = "ok";
  Complex omega = no_value;
  Complex ratio = no_value;
  Complex strain = no_value;
  Complex splitting = no_value;
  double error = not_a_number;  ///< of those three
  Complex surface = no_value;
  double surface_error = not_a_number;
  std::optional<linear::Eigenmode> nearest;
  Complex kappa = no_value;
  double kappa_error = not_a_number;
  double threshold = not_a_number;
  linear::Resolution resolution;  ///< the finest that the row was solved on
  Changes open{};  ///< what the table of the equation of state leaves open, beside those errors
};

/// Solves each row on finer and finer grids, until two of them agree to the tolerance or more nodes
/// no longer help. The result depends on the row alone, and not on those before it.
class Tabulator {
 public:
  /// The background must be static. It and its spectra must outlive this object. With a single grid
  /// no error is estimated.
  Tabulator(const linear::History& history, Spectra& spectra, std::vector<Tone> tones,
            std::vector<linear::Resolution> grids, double tolerance);

  /// Makes each row measure what changes on the history of Star::rival, which must outlive this
  /// object, and add `misfit` to that.
  void compare_with(const linear::History& rival, double misfit);

  Coefficients solve(const Row& row);

 private:
  /// What there is to be solved for in a row.
  struct Wanted {
    bool response = false;
    bool splitting = false;
    bool resonance = false;
  };
  /// Fills in what follows from the row without a grid.
  Wanted classify(const Row& row, Coefficients& known);
  /// The values on one grid, which are NaN if it does not hold the modes. `rounding` is the part of
  /// the strain that may be rounding error.
  struct Trial {
    Coefficients values;
    double rounding = 0;
  };
  Trial on_grid(int level, const Row& row, const Wanted& wanted, const Coefficients& known);
  static Changes changes(const Wanted& wanted, const Coefficients& from, const Coefficients& to);
  /// Those on the rival, for the values of one grid.
  Changes left_open(int level, const Row& row, const Wanted& wanted, const Coefficients& own);
  [[nodiscard]] bool has_star() const;

  const linear::History* history_;
  Spectra* spectra_;
  std::vector<Tone> tones_;
  std::vector<linear::Resolution> grids_;
  double tolerance_;
  std::vector<std::unique_ptr<RowSolver>> solvers_;  // for the grids that have been needed
  std::unique_ptr<Spectra> rival_spectra_;
  std::unique_ptr<Tabulator> rival_;
  double misfit_ = 0;
};

}  // namespace tartini::coupling
