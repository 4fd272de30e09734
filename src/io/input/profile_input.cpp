#include "io/input/profile_input.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "background/relaxation.hpp"
#include "eos/interpolated.hpp"
#include "io/input/model_file.hpp"
#include "support/lines.hpp"

namespace tartini::io {
namespace {

using background::Levels;
using background::Star;

/// A profile that is declared static may depart from an equilibrium by this much of its central
/// log-enthalpy, and move at this fraction of the speed of an orbit.
constexpr double farthest_relaxation = 0.05;
/// Any other is relaxed only if it departs by no more than this many times its own scatter, and by
/// less than the second number.
constexpr double scatters_of_rounding = 4;
constexpr double coarsest_rounding = 5e-3;
/// A file's own columns agree with the star if they differ by less. A table's number of baryons is
/// open by 1%, and so the pressure at a rest-mass density by a few.
constexpr double agreeing_mass = 3e-3;
constexpr double agreeing_pressure = 1e-2;
constexpr double agreeing_table_pressure = 5e-2;

/// The fluids by which the densities of a file are read.
struct Readings {
  /// The first is that of the star, and is null for dust.
  std::vector<eos::BarotropePtr> fluids;
  /// Which of them joins the rows of a table with cubics, if any. The next has power laws.
  std::optional<int> of_table;
};

/// The maker of a profile has most likely used a table as it stands, but may have used ours.
Readings readings_of(const std::optional<FluidInput>& fluid) {
  Readings readings{{fluid ? fluid->cold : nullptr}};
  if (fluid && fluid->smoothed) {
    readings.of_table = 1;
    for (const auto joining :
         {eos::Curve::Joining::monotone_cubic, eos::Curve::Joining::straight}) {
      readings.fluids.push_back(
          std::make_shared<eos::Interpolated>(fluid->smoothed->table(), joining));
    }
  }
  return readings;
}

/// Makes a star of a file.
class ProfileBuilder {
 public:
  ProfileBuilder(ModelFile file, const Settings& settings, Readings readings)
      : file_(std::move(file)),
        cold_(readings.fluids.front()),
        gamma_(cold_ ? settings["eos"].real("thermal_gamma") : 0),
        is_static_(settings["star"].find<bool>("static")),
        name_(settings["star"].text("file")),
        readings_(std::move(readings.fluids)),
        is_table_(readings.of_table.has_value()),
        likeliest_(readings.of_table.value_or(0)) {
    if (cold_ && !file_.unclear_density.empty()) {
      settle_density();
    }
    for (const eos::BarotropePtr& reading : readings_) {
      levels_.push_back(background::levels_of(file_.model, reading, gamma_));
    }
    remove_atmosphere();
  }

  [[nodiscard]] Star build() const {
    return checked(is_static_.value_or(false) ? declared_static().star : as_it_is());
  }

  /// Only a relaxed star, since no smooth function could be fitted across its layers.
  [[nodiscard]] std::optional<RestingProfile> at_rest() const {
    if (!is_static_.value_or(fastest() == 0)) {
      return {};
    }
    background::Relaxation nearest = is_static_ ? declared_static() : nearest_equilibrium();
    if (!is_static_ && !is_within_rounding(nearest)) {
      return {};
    }
    nearest = is_static_ ? nearest : with_report(nearest, static_by_itself);
    return RestingProfile{nearest.central_log_enthalpy, checked(nearest.star).remarks};
  }

 private:
  static constexpr std::string_view static_by_itself = "is static to its own accuracy";

  static bool is_within_rounding(const background::Relaxation& nearest) {
    return nearest.departure <
           std::min(scatters_of_rounding * nearest.scatter + 1e-7, coarsest_rounding);
  }

  [[nodiscard]] Star checked(Star star) const {
    check_against_columns(star);
    star.remarks.insert(star.remarks.begin(), file_.remarks.begin(), file_.remarks.end());
    return star;
  }

  /// How far the file's pressure or mass is from what its density gives, over their peaks. They are
  /// NaN where it has no such column.
  struct Disagreement {
    double pressure = not_a_number, mass = not_a_number;
  };
  [[nodiscard]] Disagreement disagreement(const Levels& levels, const eos::Barotrope& fluid) const {
    const int rows = count(levels.radius);
    Array p(rows);
    Array rho(rows);
    for (int i = 0; i < rows; ++i) {
      const eos::State state = levels.level[i] > 0 ? fluid.at(levels.level[i]) : eos::State{};
      p[i] = state.p * (1 + levels.fraction[i]);
      rho[i] = state.rho + state.p * levels.fraction[i] / (gamma_ - 1);
    }
    Disagreement result;
    if (file_.pressure.size() > 0) {
      result.pressure = (file_.pressure.head(rows) - p).abs().maxCoeff() / p.maxCoeff();
    }
    if (file_.mass.size() > 0) {
      const Array volume = 4 * pi / 3 * levels.radius.cube();
      const Array growth = volume.tail(rows - 1) - volume.head(rows - 1);
      const double mass =
          volume[0] * rho[0] + (growth * (rho.head(rows - 1) + rho.tail(rows - 1))).sum() / 2;
      result.mass = std::abs(file_.mass[rows - 1] / mass - 1);
    }
    return result;
  }

  static double eos::State::*other_kind(double eos::State::*kind) {
    return kind == &eos::State::rho ? &eos::State::rest_density : &eos::State::rho;
  }
  static std::string_view describe(double eos::State::*kind) {
    return kind == &eos::State::rho ? "energy density" : "rest-mass density";
  }

  /// By the pressure if the file has it, and otherwise by the mass.
  [[nodiscard]] double disagreement_as(double eos::State::*kind) const {
    background::StellarModel model = file_.model;
    model.density_kind = kind;
    const eos::BarotropePtr& fluid = readings_[likeliest_];
    try {
      const auto [pressure, mass] =
          disagreement(background::levels_of(model, fluid, gamma_), *fluid);
      return pressure < 1 || std::isnan(mass) ? pressure : mass;
    } catch (const InputError&) {
      return infinity;
    }
  }

  void settle_density() {
    auto& kind = file_.model.density_kind;
    const double own = disagreement_as(kind);
    const double other = disagreement_as(other_kind(kind));
    if (other < own / 2) {
      kind = other_kind(kind);
    }
    const bool is_clear = other < own / 2 || own < other / 2;
    file_.remarks.push_back(
        fmt::format("{}: {} is taken for the {}, {}", name_, file_.unclear_density, describe(kind),
                    is_clear && std::isfinite(own + other)
                        ? "which fits the other columns better"
                        : "which nothing in the file confirms; name it density or energy_density"));
  }

  void remove_atmosphere() {
    const int first =
        background::start_of_atmosphere(levels_[likeliest_], file_.model.density, !cold_);
    if (first == count(file_.lines)) {
      return;
    }
    file_.remarks.push_back(fmt::format(
        "{}: the gas beyond r = {:.6g}, with up to {:.0e} of the peak density, is taken for an "
        "atmosphere, which drops {}",
        name_, file_.model.radius[first - 1],
        file_.model.density.tail(count(file_.lines) - first).maxCoeff() /
            file_.model.density.maxCoeff(),
        describe_lines({file_.lines.begin() + first, file_.lines.end()})));
    // Dust ends at its first empty row, and a fluid where its enthalpy does.
    for (Levels& levels : levels_) {
      levels = levels.head(cold_ ? first : first + 1);
      levels.level.tail(cold_ ? 0 : 1) = 0;
    }
  }

  /// The fit itself finds the surface best, but only within a row or two of the last.
  [[nodiscard]] background::FittedStar fitted(const Levels& levels) const {
    const bool may_be_static = is_static_.value_or(true);
    try {
      return background::fitted_star(levels, cold_, gamma_, may_be_static);
    } catch (const InputError&) {
      if (!cold_) {
        throw;
      }
      return background::fitted_star(background::reaching_surface(levels), cold_, gamma_,
                                     may_be_static);
    }
  }

  /// Of the readings that can be fitted, a later one must be much better than the first.
  [[nodiscard]] background::FittedStar fitted() const {
    std::optional<background::FittedStar> best;
    std::string failure;
    for (int k = 0; k < std::min(2, count(levels_)) && !(best && best->star.is_static); ++k) {
      try {
        background::FittedStar found = fitted(levels_[k]);
        if (!best || found.misfit < best->misfit / 2) {
          best = std::move(found);
        }
      } catch (const InputError& error) {
        failure = error.what();
      }
    }
    if (!best) {
      throw InputError(failure);
    }
    return *best;
  }

  /// The nearest equilibrium in any reading, as a star of the fluid that is evolved. What the
  /// joining of a table's rows leaves open counts as scatter.
  [[nodiscard]] background::Relaxation nearest_equilibrium() const {
    const bool is_hot = (levels_[0].fraction != 0).any();
    background::Relaxation best = background::relaxed(levels_[0], cold_, gamma_);
    int chosen = 0;
    for (int k = 1; k < count(readings_) && !is_hot; ++k) {
      if (auto other = background::relaxed(levels_[k], readings_[k], gamma_);
          other.departure < best.departure) {
        best = std::move(other);
        chosen = k;
      }
    }
    if (is_table_ && chosen >= likeliest_) {
      const double open =
          (levels_[likeliest_].level - levels_[likeliest_ + 1].level).abs().maxCoeff();
      best.scatter = std::max(best.scatter, open / best.central_log_enthalpy / 2);
    }
    if (chosen > 0) {
      const background::Tov own =
          background::counterpart({readings_[chosen], best.central_log_enthalpy}, cold_);
      best.central_log_enthalpy = own.central_log_enthalpy();
      best.star = background::tov_star(own);
    }
    return best;
  }

  static background::Relaxation with_report(background::Relaxation relaxation,
                                            std::string_view reason) {
    Star& star = relaxation.star;
    star.remarks.push_back(fmt::format(
        "the profile {}, and is relaxed to the nearest equilibrium, from which its enthalpy "
        "departs "
        "by up to {:.1e} of the central one; that changes its mass by {:.1e} and its radius by "
        "{:.1e} of themselves",
        reason, relaxation.departure, star.mass / relaxation.mass - 1,
        star.radius / relaxation.radius - 1));
    return relaxation;
  }

  [[nodiscard]] double fastest() const {
    const Array& velocity = levels_[0].velocity;
    return velocity.size() > 0 && levels_[0].inside() > 0
               ? velocity.head(levels_[0].inside()).abs().maxCoeff()
               : 0;
  }

  [[nodiscard]] background::Relaxation declared_static() const {
    if (!cold_) {
      throw InputError(
          "without [eos] the star is dust, which cannot rest; add that section, or remove "
          "star.static");
    }
    const background::Relaxation relaxation = nearest_equilibrium();
    const double speed = fastest() / std::sqrt(relaxation.star.mass / relaxation.star.radius);
    if (!(relaxation.departure < farthest_relaxation && speed < farthest_relaxation)) {
      throw InputError(fmt::format(
          "it is too far from any static star to be relaxed: its enthalpy departs by {:.2g} of the "
          "central one, and it moves at {:.2g} of the speed of an orbit, where the limit is {:g}; "
          "check [eos] and the units, or remove star.static",
          relaxation.departure, speed, farthest_relaxation));
    }
    return with_report(
        relaxation,
        fastest() > 0 ? fmt::format("is declared static, loses speeds of up to {:.1e} c", fastest())
                      : "is declared static");
  }

  /// It is relaxed only if it is static to its own accuracy.
  [[nodiscard]] Star as_it_is() const {
    std::optional<background::FittedStar> found;
    std::string failure;
    try {
      found = fitted();
    } catch (const InputError& error) {
      failure = error.what();
    }
    std::string advice;
    if (cold_ && !is_static_ && fastest() == 0 && !(found && found->star.is_static)) {
      try {
        const background::Relaxation nearest = nearest_equilibrium();
        if (is_within_rounding(nearest)) {
          return with_report(nearest, static_by_itself).star;
        }
        if (nearest.departure < farthest_relaxation) {
          advice = fmt::format(
              "; it is within {:.0e} of an equilibrium, to which star.static = true relaxes it",
              nearest.departure);
        }
      } catch (const InputError& error) {
        advice =
            found ? "" : fmt::format("; nor can it be relaxed to rest, since {}", error.what());
      }
    }
    if (!found) {
      throw InputError(failure + advice);
    }
    found->star.remarks.back() += advice;
    return found->star;
  }

  void check_against_columns(Star& star) const {
    std::vector<std::string> findings;
    if (file_.mass.size() > 0) {
      const double own = file_.mass[count(levels_[0].radius) - 1];
      if (!(std::abs(own / star.mass - 1) < agreeing_mass)) {
        findings.push_back(
            fmt::format("its mass column ends at {:.6g}, but the star has {:.6g}", own, star.mass));
      }
    }
    double pressure = not_a_number;
    for (int k = 0; cold_ && k < count(readings_); ++k) {
      pressure = std::fmin(pressure, disagreement(levels_[k], *readings_[k]).pressure);
    }
    if (pressure > (is_table_ ? agreeing_table_pressure : agreeing_pressure)) {
      findings.push_back(fmt::format(
          "its pressure column differs from that of [eos] by up to {:.2g} of the central one",
          pressure));
    }
    if (findings.empty()) {
      return;
    }
    const auto kind = file_.model.density_kind;
    const bool is_mislabelled =
        cold_ && disagreement_as(other_kind(kind)) < disagreement_as(kind) / 4;
    star.remarks.push_back(fmt::format(
        "{} disagrees with the star that its density gives: {}; {}", name_,
        fmt::join(findings, ", and "),
        is_mislabelled ? fmt::format("they agree better if that is the {}, so name it {}",
                                     describe(other_kind(kind)),
                                     kind == &eos::State::rho ? "density" : "energy_density")
                       : "check [eos] and the units of the columns"));
  }

  ModelFile file_;
  eos::BarotropePtr cold_;
  double gamma_;
  std::optional<bool> is_static_;  ///< as the input declares it
  std::string name_;
  std::vector<eos::BarotropePtr> readings_;
  bool is_table_;
  int likeliest_;               ///< of the readings
  std::vector<Levels> levels_;  ///< what each gives
};

}  // namespace

Star star_of_profile(const Settings& settings, const std::optional<FluidInput>& fluid, bool mends) {
  const Section& star = settings["star"];
  ModelFile file = read_model_file(star);
  if (!fluid && file.model.entropy.size() > 0) {
    throw star.error("file",
                     "without [eos] the star is dust, which has no entropy; add that section, or "
                     "remove the column");
  }
  const int line_of_jump = file.line_of_jump;
  background::Star made;
  // Of the stars that come here, only a hot one that is relaxed can have a jump.
  if (line_of_jump == 0 || (mends && (file.model.entropy != 0).any())) {
    try {
      made = mends ? ProfileBuilder(std::move(file), settings, readings_of(fluid)).build()
                   : background::profile_star(file.model, fluid ? fluid->cold : nullptr,
                                              fluid ? settings["eos"].real("thermal_gamma") : 0);
    } catch (const InputError& error) {
      throw star.error("file", fmt::format("{}: {}", star.text("file"), error.what()));
    }
  }
  if (line_of_jump > 0 && !made.layered) {
    throw star.error(
        "file",
        fmt::format("{}:{}: the radius is out of order here, or the density jumps, which it may do "
                    "only in a star at rest, at a phase transition of its table or at a jump of "
                    "its entropy; give one density for each radius, or check [eos]",
                    star.text("file"), line_of_jump));
  }
  return made;
}

std::optional<RestingProfile> resting_profile(const Settings& settings,
                                              const eos::BarotropePtr& fluid,
                                              const eos::BarotropePtr& rival) {
  const Section& star = settings["star"];
  ModelFile file = read_model_file(star);
  if ((file.model.entropy != 0).any()) {
    return {};
  }
  try {
    return ProfileBuilder(std::move(file), settings,
                          rival ? Readings{{fluid, rival}, 0} : Readings{{fluid}})
        .at_rest();
  } catch (const InputError& error) {
    if (!star.find<bool>("static").value_or(false)) {
      return {};  // it may still be a star that moves
    }
    throw star.error("file", fmt::format("{}: {}", star.text("file"), error.what()));
  }
}

}  // namespace tartini::io
