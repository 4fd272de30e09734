#include "tartini/plan/schedule.hpp"

#include <algorithm>

#include "plan/stiffness.hpp"
#include "tartini/plan/accuracy.hpp"

namespace tartini::plan {
namespace {

using background::Segment;

/// The radius of the half disc in which the classical Runge-Kutta method is stable.
constexpr double stability_radius = 2.6;
/// Once the kinks have left, the limit of Stiffness::at_infinity relaxes by this factor.
constexpr double relaxation = 4;

/// On a static background Verner's method is the cheaper from this tolerance down.
constexpr double high_order_tolerance = 1e-9;
/// Its error in a collapse at the default steps, against the strain of a quadrupole.
constexpr double high_order_error = 1e-10;

/// The error that the faintest coupling allows, against the strain of a quadrupole.
double wanted_error(const linear::History& history, const Plan& plan, double tolerance) {
  return tolerance * (history.start() < 0 ? faintness(plan.reach) : 1);
}

/// What the classical method's steps must be multiplied by in a collapse. The penalties are stiff,
/// and turn a change of the background or of the forcing into an error at the surface, which is
/// felt at null infinity. It matters only if the initial data have no kink, whose error would be
/// larger.
double step_reduction(const linear::History& history, const Plan& plan, double tolerance) {
  constexpr double usual_error = 2e-5;  // thrice the largest that was seen at the default steps
  if (!history.rest || !plan.starts_at_rest(history)) {
    return 1;
  }
  return std::min(1.0, std::pow(wanted_error(history, plan, tolerance) / usual_error, 0.25));
}

/// The longest steps that are stable in one segment of the history.
struct StepLimits {
  double with_kinks, without;
};

std::vector<StepLimits> stable_steps(const linear::History& history, const Plan& plan,
                                     const linear::Resolution& resolution) {
  std::vector<StepLimits> steps;
  for (const auto [radius, stiffness, lens] : stiffnesses(history, plan, resolution)) {
    steps.push_back({stability_radius / std::max(radius, stiffness),
                     stability_radius / std::max(radius, stiffness / relaxation)});
  }
  return steps;
}

}  // namespace

int Sampling::last(double end) const {
  const double outputs = std::floor(end / output_every * (1 + 1e-12));
  require_few_enough(outputs * per_output);
  return static_cast<int>(outputs) * per_output;
}

double accurate_step(const linear::History& history, const Plan& plan, double tolerance) {
  // The phase error of a radian is (frequency step)^4 / 120, and a ringdown lasts some 30 radians.
  return std::pow(0.5 * tolerance, 0.25) / highest_frequency(history, plan);
}

double faintness(int reach) { return std::pow(10, -0.65 * std::max(0, reach - 4)); }

bool wants_high_order(const linear::History& history, const Plan& plan, double tolerance) {
  return plan.starts_at_rest(history) &&
         (history.rest ? step_reduction(history, plan, tolerance) * high_order_cost < 1
                       : tolerance <= high_order_tolerance);
}

StepControl accurate_steps(const linear::History& history, const Plan& plan, double tolerance,
                           double courant) {
  const double classical = accurate_step(history, plan, tolerance);
  if (plan.takes_high_order_steps) {
    // Below the lower limit rounding is the larger error.
    const double reduction = std::clamp(
        std::pow(wanted_error(history, plan, tolerance) / high_order_error, 1.0 / 7), 0.6, 1.0);
    return {courant, classical * std::pow(tolerance, 1.0 / 7 - 1.0 / 4), reduction, reduction};
  }
  const double reduction = std::max(step_reduction(history, plan, tolerance), 1 / high_order_cost);
  return {courant, classical, reduction, std::min(1.0, 2 * reduction)};
}

Sampling choose_sampling(const linear::History& history, const Plan& plan, double output_every) {
  // A quadrupole gets some sixty samples in a period, or thirty in a survey, whose samples fill the
  // disk. The highest multipole gets four, and a pulse five in its width.
  double widest = smallest_orbit(history) * std::min(plan.is_survey ? 0.1 : 0.05, 1.5 / plan.reach);
  if (plan.method == Method::closed_form && driven_frequency(plan) > 0) {
    // All the frequencies are known, and the highest gets twelve samples in a period.
    widest = std::max(widest, 0.52 / driven_frequency(plan));
  }
  bool radiates_early = false;
  for (const Plan::Parent& parent : plan.parents) {
    if (parent.shape.kind == linear::Shape::Kind::wave) {
      widest = std::min(widest, parent.shape.width / 5);
      radiates_early = true;
    }
  }
  const double per_output = std::ceil(output_every / widest);
  const double lead = -history.retarded_time(0) / output_every;  // in outputs
  require_few_enough(per_output * (1 + lead));
  Sampling sampling{output_every, static_cast<int>(per_output)};
  sampling.first = -static_cast<int>(std::floor(lead * per_output));
  sampling.first_output =
      radiates_early ? sampling.first / sampling.per_output * sampling.per_output : 0;
  return sampling;
}

std::vector<Leg> make_schedule(const linear::History& history, const Plan& plan,
                               std::span<const linear::Resolution> resolutions,
                               const StepControl& control, const Sampling& sampling, double end) {
  std::vector<std::vector<StepLimits>> stable;
  for (const linear::Resolution& resolution : resolutions) {
    stable.push_back(stable_steps(history, plan, resolution));
  }
  const auto index_of = [&](linear::Phase phase, double t) {
    return &history.segment(phase, t) - history.segments.data();
  };
  const Segment& final_stretch = history.segments.back();
  const double smooth_from = final_stretch.phase != linear::Phase::vacuum ? infinity
                             : history.is_static()
                                 ? 0
                                 : final_stretch.begin + kink_lifetime * history.mass;
  std::vector<Leg> legs;
  const auto add = [&](linear::Phase phase, double begin, double finish, bool ends_at_sample) {
    const double courant =
        control.courant *
        (falls_fast(history, phase, finish) ? control.in_collapse : control.before_collapse);
    std::array<double, 2> steps{};
    for (int k = 0; k < count(stable); ++k) {
      double limit = infinity;
      for (auto j = index_of(phase, begin); j <= index_of(phase, finish); ++j) {
        limit =
            std::min(limit, begin < smooth_from ? stable[k][j].with_kinks : stable[k][j].without);
      }
      // The coarse run takes longer steps in any case, so that it sees their error too.
      steps.at(k) = (finish - begin) / std::min(courant * limit, control.largest * (1 + 0.25 * k));
    }
    const double pieces = std::max(1.0, std::ceil(steps[0] / longest_leg));
    require_few_enough(static_cast<double>(legs.size()) + pieces);
    const auto per_piece = [&](double total) {
      return static_cast<int>(std::ceil(total / pieces * (1 - 1e-9)));
    };
    for (int k = 1; k <= pieces; ++k) {
      const double from = k == 1 ? begin : legs.back().end;
      const bool is_last = k == pieces;
      legs.push_back({phase,
                      from,
                      is_last ? finish : begin + k * (finish - begin) / pieces,
                      {per_piece(steps[0]), per_piece(steps[1])},
                      ends_at_sample && is_last});
    }
  };

  const double covered = history.end() < infinity ? history.retarded_time(history.end()) : infinity;
  linear::Phase phase = history.segments.front().phase;
  double now = history.start();
  const int last = sampling.last(end);
  for (int k = sampling.first; k <= last && sampling.time(k) < covered; ++k) {
    const double next = std::max(now, history.time_of(sampling.time(k)));
    while (history.segment(phase, next).end < next) {
      const Segment* final_segment = &history.segment(phase, next);
      add(phase, now, final_segment->end, false);
      now = final_segment->end;
      phase = (final_segment + 1)->phase;
    }
    add(phase, now, next, true);
    now = next;
  }
  return legs;
}

}  // namespace tartini::plan
