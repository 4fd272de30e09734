#include "coupling/coefficients.hpp"

#include <algorithm>

#include "coupling/three_modes.hpp"
#include "tartini/angular/wigner.hpp"
#include "tartini/support/error.hpp"

namespace tartini::coupling {
namespace {

/// The three-mode coefficient is given up to this detuning, over the highest of the frequencies. It
/// depends on the choice of variables by about as much.
constexpr double resonance_window = 0.05;
/// The error is this times the change from the grid before, which has about 3/4 of the nodes. That
/// covers a convergence as slow as N^-1.5, and most of the scatter of rounding errors.
constexpr double safety = 2;
/// An error that still misses the tolerance on the last grid is multiplied by this too. It falls
/// erratically, as on a star with a crust, where it has been seen to be that much too small.
constexpr double distrust = 3;
/// A value with a larger error has no reliable digit, and is left out, as in a survey.
constexpr double no_digit = 0.3;
/// No error is given as less than this, which the printed digits would not bear out.
constexpr double least_error = 5e-13;
/// Rounding leaves at least this fraction of the near field in a strain.
constexpr double strain_rounding = 1e-15;
/// More nodes are not tried within this factor of that, and an error is blamed on rounding within
/// the next, since the sources differentiate it.
constexpr double rounding_floor = 10;
constexpr double rounding_reach = 1000;

bool has_value(Complex value) { return !std::isnan(std::abs(value)); }

/// Infinite if either value is missing.
double error_between(Complex coarse, Complex fine) {
  if (!has_value(coarse) || !has_value(fine)) {
    return infinity;
  }
  if (coarse == 0.0 && fine == 0.0) {  // by a symmetry
    return 0;
  }
  return std::max(least_error, safety * std::abs(fine - coarse) / std::abs(fine));
}

/// Follows the error of one quantity from grid to grid.
class Refinement {
 public:
  Refinement(bool is_wanted, double goal) : goal_(goal), is_done_(!is_wanted) {}

  /// Returns whether the latest grid has the best value so far. Its error is worth no more nodes
  /// below `floor`.
  bool improves(double error, double floor = 0) {
    if (is_done_) {
      return false;
    }
    const bool is_better = error < best_ || best_ == infinity;
    // An error that has risen twice is rounding, which more nodes only magnify.
    setbacks_ += is_better ? 0 : 1;
    best_ = std::min(best_, error);
    is_done_ = best_ <= std::max(goal_, floor) || setbacks_ == 2;
    return is_better;
  }
  [[nodiscard]] bool is_done() const { return is_done_; }

 private:
  double goal_;
  bool is_done_;
  double best_ = infinity;
  int setbacks_ = 0;
};

/// Leaves out the values that have no digit, and says why a strain falls short.
void flag_shortcomings(Coefficients& row, double rounding, double tolerance) {
  const bool is_rounding = rounding * rounding_reach > std::min(row.error, 1.0);
  if (row.error > no_digit) {
    row.ratio = row.strain = row.splitting = no_value;
    if (row.flag == "ok" || row.flag == "near_branch_cut" || row.flag == "splitting") {
      row.flag = is_rounding ? "below_rounding" : "unresolved";
    }
  } else if (row.error > tolerance && is_rounding && row.flag == "ok") {
    row.flag = "near_rounding";
  }
  if (row.surface_error > no_digit) {
    row.surface = no_value;
  }
  if (row.kappa_error > no_digit) {
    row.kappa = no_value;
    row.threshold = not_a_number;
  }
}

}  // namespace

Tabulator::Tabulator(const linear::History& history, Spectra& spectra, std::vector<Tone> tones,
                     std::vector<linear::Resolution> grids, double tolerance)
    : history_(&history),
      spectra_(&spectra),
      tones_(std::move(tones)),
      grids_(std::move(grids)),
      tolerance_(tolerance),
      solvers_(grids_.size()) {}

void Tabulator::compare_with(const linear::History& rival, double misfit) {
  misfit_ = misfit;
  rival_spectra_ = std::make_unique<Spectra>(rival);
  std::vector<Tone> tones = tones_;
  for (Tone& tone : tones) {
    rival_spectra_->retune(tone.mode, tone.shape);
  }
  rival_ = std::make_unique<Tabulator>(rival, *rival_spectra_, tones, grids_, tolerance_);
}

bool Tabulator::has_star() const {
  return history_->segments.front().phase != linear::Phase::vacuum;
}

Tabulator::Wanted Tabulator::classify(const Row& row, Coefficients& known) {
  const Tone& hat = tones_[row.hat];
  const Tone& bar = tones_[row.bar];
  const angular::Multipole daughter = row.triple.daughter;
  known.omega = hat.shape.omega + (row.mirror ? -std::conj(bar.shape.omega) : bar.shape.omega);
  known.nearest = spectra_->nearest(daughter, known.omega);
  const auto vanishes = [&](std::string_view flag) {
    known.flag = flag;
    known.ratio = known.strain = daughter.radiates() ? 0 : no_value;
    known.error = daughter.radiates() ? 0 : not_a_number;
  };
  if (row.hat == row.bar && !row.mirror && !row.triple.even()) {
    vanishes("zero_by_symmetry");
    known.surface = has_star() ? known.strain : no_value;
    known.surface_error = has_star() ? known.error : not_a_number;
    return {};
  }
  if (hat.rotates() && bar.rotates() && daughter.radiates()) {
    vanishes("stationary");
    return {.response = has_star()};
  }
  if (hat.rotates() != bar.rotates() && daughter == (hat.rotates() ? bar : hat).mode) {
    known.flag = "splitting";
    return {.splitting = true};
  }

  const auto oscillates_as_fluid = [](const std::string& name, Complex omega) {
    return omega.real() != 0 && linear::Eigenmode::is_fluid(name);
  };
  const linear::BranchCut place = branch_cut(*history_, known.omega, row.mirror);
  Wanted wanted{.response = daughter.radiates()};
  bool is_resonant = false;
  if (const auto& nearest = known.nearest) {
    const double highest =
        std::max({hat.shape.omega.real(), bar.shape.omega.real(), std::abs(nearest->omega.real())});
    const double distance = std::abs(known.omega - nearest->omega);
    is_resonant = distance < linear::resonance_width * std::abs(known.omega);
    wanted.resonance = distance < resonance_window * highest && place == linear::BranchCut::clear &&
                       oscillates_as_fluid(hat.shape.name, hat.shape.omega) &&
                       oscillates_as_fluid(bar.shape.name, bar.shape.omega) &&
                       oscillates_as_fluid(nearest->name, nearest->omega);
  }
  known.flag = !daughter.radiates()               ? "non_radiative"
               : place == linear::BranchCut::on   ? "branch_cut_convention"
               : place == linear::BranchCut::slow ? "static_convention"
               : place == linear::BranchCut::near ? "near_branch_cut"
               : is_resonant                      ? "resonant"
                                                  : "ok";
  return wanted;
}

Tabulator::Trial Tabulator::on_grid(int level, const Row& row, const Wanted& wanted,
                                    const Coefficients& known) {
  std::unique_ptr<RowSolver>& solver = solvers_[level];
  if (!solver) {
    solver =
        (has_star() ? RowSolver::for_star : RowSolver::for_hole)(*history_, tones_, grids_[level]);
  }
  Trial trial{known};
  Coefficients& values = trial.values;
  Reading reading;
  try {
    if (wanted.response || wanted.splitting) {
      reading = wanted.response ? solver->response(row) : solver->splitting(row);
    }
    if (wanted.resonance && known.nearest) {
      solver->add_resonance(row, *known.nearest, reading);
    }
  } catch (const Error&) {
    return trial;
  }
  const Complex factor =
      angular::angular_factor(row.triple) * (row.hat == row.bar && !row.mirror ? 0.5 : 1.0);
  if (known.flag != "stationary") {
    values.strain = factor * reading.strain;
    values.ratio = history_->mass * values.strain / reading.parent_strains;
    trial.rounding =
        values.strain == 0.0 ? 0 : strain_rounding * reading.near_field / std::abs(reading.strain);
  }
  values.surface = factor * reading.surface;
  if (wanted.splitting) {  // the Clebsch-Gordan coefficient is m times that of m = 1
    const auto& [hat, bar, daughter] = row.triple;
    const int m_hat = tones_[row.hat].rotates() ? 0 : 1;
    values.splitting = Complex(0, 1) * reading.inertia * factor * reading.pumping *
                       angular::clebsch_gordan(hat.l, m_hat, bar.l, 1 - m_hat, daughter.l);
  }
  if (wanted.resonance && known.nearest) {
    const double omega = known.nearest->omega.real();
    values.kappa = three_mode_coefficient(row.triple, reading, omega);
    values.threshold = parametric_threshold(
        row.triple, values.kappa,
        {tones_[row.hat].shape.omega.real(), tones_[row.bar].shape.omega.real(), omega},
        reading.dampings);
  }
  return trial;
}

Changes Tabulator::changes(const Wanted& wanted, const Coefficients& from, const Coefficients& to) {
  return {wanted.splitting
              ? error_between(from.splitting, to.splitting)
              : std::max(error_between(from.strain, to.strain),
                         has_value(to.ratio) ? error_between(from.ratio, to.ratio) : 0),
          error_between(from.surface, to.surface), error_between(from.kappa, to.kappa)};
}

Changes Tabulator::left_open(int level, const Row& row, const Wanted& wanted,
                             const Coefficients& own) {
  Coefficients known{.flag = own.flag, .nearest = own.nearest};
  if (wanted.resonance && own.nearest) {
    known.nearest = rival_spectra_->nearest(row.triple.daughter, own.nearest->omega);
  }
  const Changes found = changes(wanted, rival_->on_grid(level, row, wanted, known).values, own);
  const auto if_known = [&](Complex value, double change) {
    return has_value(value) && value != 0.0 ? change + misfit_ : not_a_number;
  };
  return {if_known(wanted.splitting ? own.splitting : own.strain, found.wave),
          if_known(own.surface, found.surface), if_known(own.kappa, found.kappa)};
}

Coefficients Tabulator::solve(const Row& row) {
  Coefficients known;
  const Wanted wanted = classify(row, known);
  if (!wanted.response && !wanted.splitting && !wanted.resonance) {
    return known;
  }
  // A convention is worth no more than the first two grids.
  const double goal = known.flag.ends_with("convention") ? infinity : tolerance_;
  Refinement wave((wanted.response && known.flag != "stationary") || wanted.splitting, goal);
  Refinement surface(wanted.response && has_star(), goal);
  Refinement kappa(wanted.resonance, goal);
  Trial latest = on_grid(0, row, wanted, known);
  Trial best = latest;
  Coefficients& result = best.values;
  int level = 0;
  while (level + 1 < count(grids_) && !(wave.is_done() && surface.is_done() && kappa.is_done())) {
    const Coefficients coarse = latest.values;
    latest = on_grid(++level, row, wanted, known);
    const Coefficients& fine = latest.values;
    const Changes change = changes(wanted, coarse, fine);
    if (const double error = std::max(change.wave, wanted.splitting ? 0 : latest.rounding);
        wave.improves(error, rounding_floor * latest.rounding)) {
      std::tie(result.strain, result.ratio, result.splitting, result.error) =
          std::tie(fine.strain, fine.ratio, fine.splitting, error);
      best.rounding = latest.rounding;
    }
    if (surface.improves(change.surface)) {
      std::tie(result.surface, result.surface_error) = std::tie(fine.surface, change.surface);
    }
    if (kappa.improves(change.kappa)) {
      std::tie(result.kappa, result.threshold, result.kappa_error) =
          std::tie(fine.kappa, fine.threshold, change.kappa);
    }
  }
  if (rival_ && level > 0) {
    result.open = left_open(level, row, wanted, latest.values);
  }
  if (level == 0 && (wanted.response || wanted.splitting) && !has_value(result.strain) &&
      !has_value(result.splitting)) {
    result.error = infinity;
  } else if (level == 0 && best.rounding > no_digit) {  // which shows without a second grid
    result.error = best.rounding;
  }
  for (double* error : {&result.error, &result.surface_error, &result.kappa_error}) {
    *error *= *error > tolerance_ ? distrust : 1;
  }
  result.resolution = grids_[level];
  flag_shortcomings(result, best.rounding, tolerance_);
  return result;
}

}  // namespace tartini::coupling
