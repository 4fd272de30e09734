#include "plan/windows.hpp"

#include <bit>

#include "plan/branch_cut.hpp"
#include "plan/stiffness.hpp"
#include "plan/wait.hpp"
#include "support/adams.hpp"
#include "tartini/plan/accuracy.hpp"

namespace tartini::plan {
namespace {

/// The fraction of the stability limit that the steps take.
constexpr double stable_fraction = 0.87;
/// Stiffness::at_infinity may exceed the size of the lens by this factor. With a factor f, a step
/// that is stable still amplifies rounding on its way out of the grid, by about exp(2 f).
constexpr double most_amplified = 2;
/// The nodes of a window, for a run and for its companion, which thus sees their error too.
constexpr std::array window_nodes{12, 10};

/// A kink holds waves of all the lengths that the grid has, so its windows are so many mean cells
/// of the star long. With twice the first number the waveform of a polar mode is off by 1e-5, or by
/// 1e-4 while the kink passes null infinity. The second is for the time after it has left.
constexpr double cells_with_a_kink = 5;
constexpr double cells_after_a_kink = 80;
/// The kink of a static star has left after so many of its radii.
constexpr double kink_radii = 10;

/// A plan whose propagators would take more bytes than this takes steps instead.
constexpr double most_propagator_bytes = 4e8;
/// Building one costs about as much as this many steps, times the square of the state's size.
constexpr double propagator_cost = 0.1;
constexpr double most_propagated_samples = 32;

/// The rules for the windows of one run.
class WindowRules {
 public:
  WindowRules(const linear::History& history, const Plan& plan,
              std::span<const linear::Resolution> resolutions, const WindowControl& control)
      : history_(history),
        plan_(plan),
        control_(control),
        noise_(control.tolerance * (history.start() < 0 ? std::sqrt(faintness(plan.reach)) : 1)),
        has_kink_(Smoothness(history, plan).has_kink),
        radius_(history.globals(history.segments.front().phase, 0).radius),
        grids_(resolutions[0]) {
    for (const linear::Resolution& resolution : resolutions) {
      stiffnesses_.push_back(stiffnesses(history, plan, resolution));
    }
  }

  /// The longest window with steps that begins at a time in a segment.
  [[nodiscard]] double stepped_length(int segment, double t) const {
    return std::min(length(segment, t), most_window_steps * step(segment, 0).length);
  }

  /// How many samples the windows of a propagator hold from a time on, or 0 if it is not used yet.
  /// It is built once the steps have cost about as much, so that a short run does without it.
  [[nodiscard]] int propagated_samples(int segment, double t, double spacing) const {
    const background::Segment& own = history_.segments[segment];
    if (!own.is_static() || history_.radial_limit < infinity ||
        length(segment, t) < length(segment, infinity)) {
      return 0;
    }
    const Multipole largest{2,
                            plan_.may_be_polar ? angular::Parity::polar : angular::Parity::axial};
    const double entries = square(1.0 * linear::Layout(largest, grids_, own.nodes > 0).size());
    // The number of samples is a power of 2. Its window may be a quarter too long.
    const double samples = 1.25 * length(segment, t) / spacing;
    const bool pays = t - own.begin >= propagator_cost * entries * step(segment, 0).length;
    return pays && samples >= 1 &&
                   sizeof(double) * entries * (window_nodes[0] + 1) * multipoles() <=
                       most_propagator_bytes
               ? static_cast<int>(std::bit_floor(
                     static_cast<unsigned>(std::min(samples, most_propagated_samples))))
               : 0;
  }

  /// Sets the steps of a leg.
  void fill(Leg& leg, int segment) const {
    const double span = leg.end - leg.begin;
    for (int level = 0; level < count(stiffnesses_); ++level) {
      const auto [longest, order] = step(segment, level);
      // Euler's step is off by half the square of its phase. Each window has one, and the sources
      // differentiate what it leaves, so it must be far below the tolerance.
      const double phase = frequency(segment) * std::min(longest, span);
      const auto halvings =
          static_cast<int>(std::ceil(std::log2(1 + 1e3 * phase / std::sqrt(noise_))));
      Leg::Rule& rule = leg.rules.at(level) = {
          order, std::clamp(halvings, adams::fewest_halvings, adams::most_halvings),
          window_nodes.at(level)};
      leg.steps.at(level) = span == 0 ? 0 : adams::steps_with_start(span / longest, rule.halvings);
    }
  }

 private:
  struct Step {
    double length;
    int order;
  };

  /// Those of a survey are counted as if it were whole.
  [[nodiscard]] int multipoles() const {
    std::set<Multipole> distinct;
    for (int k = 0; k < count(plan_.columns) && !plan_.is_survey; ++k) {
      distinct.insert(plan_.columns[k].mode);
    }
    return plan_.is_survey ? 2 * plan_.reach : count(distinct);
  }

  [[nodiscard]] bool kink_has_left(int segment, double t) const {
    const background::Segment& own = history_.segments[segment];
    return own.is_static() &&
           t - own.begin >=
               (history_.is_static() ? kink_radii * radius_ : kink_lifetime * history_.mass);
  }

  [[nodiscard]] double frequency(int segment) const {
    const background::Segment& own = history_.segments[segment];
    // A star that waits for its collapse rings only as its modes do.
    const bool waits =
        history_.start() < 0 && !own.is_static() && !falls_fast(history_, own.phase, own.end);
    return waits ? std::max(2 * driven_frequency(plan_), 2 / smallest_orbit(history_))
                 : highest_frequency(history_, plan_);
  }

  /// The error of a wave's polynomial on p nodes is about 2 (frequency length / 4)^p / p!. That of
  /// the companion is to be 0.03 of what is allowed.
  [[nodiscard]] double length_for(double wave_frequency) const {
    constexpr int p = window_nodes[1];
    return 4 / wave_frequency * std::pow(0.015 * noise_ * std::tgamma(p + 1), 1.0 / p);
  }

  [[nodiscard]] double length(int segment, double t) const {
    const double smooth = length_for(frequency(segment));
    const double cell = radius_ / grids_.interior;
    if (!has_kink_) {
      return control_.factor * smooth;
    }
    if (!kink_has_left(segment, t)) {
      const bool is_mild = noise_ >= 1e-5 && history_.retarded_time(t) > radius_;
      return control_.factor * std::min(smooth, (is_mild ? 2 : 1) * cells_with_a_kink * cell);
    }
    // The waves of a static star have left with it, unless the star can trap them, and the fluid
    // rings more slowly.
    const bool only_rings = history_.is_static() && radius_ > 4 * history_.mass;
    const double later =
        only_rings ? length_for(std::max(frequency(segment) / 3, driven_frequency(plan_))) : smooth;
    return control_.factor * std::min(later, cells_after_a_kink * cell);
  }

  /// The longest step that any of the methods allows.
  [[nodiscard]] Step step(int segment, int level) const {
    const Stiffness& stiffness = stiffnesses_[level][segment];
    // A ringdown lasts some 30 radians, and may lose an eighth of the tolerance. The highest
    // multipoles of a survey with a kink may lose all of it, since their grids do far worse.
    const double per_radian = control_.tolerance / (has_kink_ && plan_.is_survey ? 30 : 8 * 30);
    Step best{0, 0};
    for (const adams::Method& method : adams::methods) {
      // The companion's steps are longer, so that it sees their error too.
      const double accurate = (1 + 0.25 * level) / frequency(segment) *
                              std::pow(per_radian / method.error_constant, 1.0 / method.order);
      const double stable =
          std::min(std::max(method.disc / stiffness.radius, method.lens / stiffness.lens),
                   most_amplified * method.lens / stiffness.at_infinity);
      const double own = control_.factor * std::min(accurate, stable_fraction * stable);
      best = own > best.length ? Step{own, method.order} : best;
    }
    return best;
  }

  const linear::History& history_;
  const Plan& plan_;
  WindowControl control_;
  /// The error that is allowed where it is not smooth in time, so that faint waves would show it.
  double noise_;
  bool has_kink_;
  double radius_;
  linear::Resolution grids_;
  std::vector<std::vector<Stiffness>> stiffnesses_;  // by level and segment
};

/// Adds legs without steps up to the last sample. Each is like `model`, and ends at a sample.
void add_leaps(const linear::History& history, const Sampling& sampling, int last, Leg model,
               std::vector<Leg>& legs) {
  for (int next = legs.back().first_sample + legs.back().samples(); next <= last;
       next += model.samples()) {
    model.first_sample = next;
    model.begin = legs.back().end;
    model.end = history.time_of(sampling.time(next + model.inner_samples));
    legs.push_back(model);
  }
}

std::vector<Leg> closed_form_legs(const linear::History& history, const Sampling& sampling,
                                  int last) {
  const double first = std::max(0.0, history.time_of(sampling.time(sampling.first)));
  std::vector<Leg> legs{{history.segments.front().phase, 0, first, {0, 0}, true, sampling.first}};
  Leg model = legs.front();
  model.inner_samples = most_samples_in_closed_form - 1;
  add_leaps(history, sampling, last, model, legs);
  return legs;
}

}  // namespace

bool has_closed_form(const linear::History& history, const Plan& plan) {
  return history.is_static() && is_exponential_at_rest(history, plan);
}

bool is_exponential_at_rest(const linear::History& history, const Plan& plan) {
  const auto is_exponential = [&](const Plan::Parent& parent) {
    return parent.shape.kind == linear::Shape::Kind::eigenmode ||
           linear::is_stationary(history.at_rest(), parent.mode, parent.shape);
  };
  if (!std::ranges::all_of(plan.parents, is_exponential)) {
    return false;
  }
  const int parents = plan.is_survey || !plan.couplings.empty() ? count(plan.parents) : 0;
  for (int hat = 0; hat < parents; ++hat) {
    for (int bar = hat; bar < parents; ++bar) {
      const coupling::Convention how =
          plan.convention(history, plan.parents[hat].first_column, plan.parents[bar].first_column);
      const linear::BranchCut cut = branch_cut(history, plan, {hat, bar, true});
      if (how == coupling::Convention::quiet || cut == linear::BranchCut::on ||
          cut == linear::BranchCut::near) {
        return false;
      }
    }
  }
  return true;
}

std::vector<Leg> make_windows(const linear::History& history, const Plan& plan,
                              std::span<const linear::Resolution> resolutions,
                              const WindowControl& control, const Sampling& sampling, double end) {
  const int last = sampling.last(end);
  if (plan.method == Method::closed_form) {
    return closed_form_legs(history, sampling, last);
  }
  const WindowRules rules(history, plan, resolutions, control);
  const double covered = history.end() < infinity ? history.retarded_time(history.end()) : infinity;
  const auto time_of = [&](int sample) {
    return sampling.time(sample) < covered ? history.time_of(sampling.time(sample)) : infinity;
  };
  int next = sampling.first;
  double now = history.start();
  double upcoming = std::max(now, time_of(next));
  std::vector<Leg> legs;
  const auto add_leg = [&](linear::Phase phase, double then) -> Leg& {
    Leg& leg = legs.emplace_back(Leg{phase, std::exchange(now, then), then, {0, 0}, false, next});
    while (upcoming <= then) {
      ++leg.inner_samples;
      upcoming = time_of(++next);
    }
    require_few_enough(count(legs));
    return leg;
  };
  // The first sample ends a leg, so that it has diagnostics of its own.
  for (const double wait_end = end_of_wait(history, plan, control.tolerance * control.factor);
       now < wait_end && next <= last;) {
    const int later = next == sampling.first ? 0 : most_samples_in_closed_form - 1;
    Leg& leg = add_leg(linear::Phase::whole, std::min(wait_end, time_of(next + later)));
    leg.wait_end = wait_end;
    leg.rules = {{{.nodes = wait_terms[0]}, {.nodes = wait_terms[1]}}};
  }
  for (int segment = 0; next <= last && upcoming < infinity;) {
    while (history.segments[segment].end <= now) {
      ++segment;
    }
    const background::Segment& own = history.segments[segment];
    const double spacing = sampling.spacing() / history.globals(own.phase, own.begin).advanced_rate;
    const int propagated = rules.propagated_samples(segment, now, spacing);
    if (propagated > 0 && next > sampling.first && legs.back().phase == own.phase &&
        now == time_of(next - 1)) {
      add_leaps(history, sampling, last,
                {own.phase,
                 0,
                 0,
                 {0, 0},
                 true,
                 0,
                 propagated - 1,
                 legs.back().rules,
                 propagated * spacing},
                legs);
      break;
    }
    // The first sample ends a window too, and so does the last before a propagator.
    const double goal =
        next == sampling.first || propagated > 0 ? std::min(upcoming, own.end) : own.end;
    const double longest = rules.stepped_length(segment, now);
    const double pieces = std::ceil((goal - now) / longest * (1 - 1e-9));
    const double then = goal == infinity ? now + longest
                        : pieces > 1     ? now + (goal - now) / pieces
                                         : goal;
    rules.fill(add_leg(own.phase, then), segment);
  }
  return legs;
}

int resume_legs(std::vector<Leg>& legs, double t, std::int64_t samples) {
  auto leg = legs.begin();
  for (; leg != legs.end() && samples >= leg->samples() &&
         (samples > leg->samples() || leg->end <= t);
       ++leg) {
    samples -= leg->samples();
  }
  if (leg == legs.end()) {
    return count(legs);
  }
  if (leg->propagated > 0 && std::abs(leg->begin - t) > 1e-9 * leg->propagated) {
    // A propagator has one length, so the rest takes steps like the longest window before it.
    const Leg model = *std::ranges::max_element(legs.begin(), leg, {}, [&](const Leg& other) {
      return other.phase == leg->phase && other.propagated == 0 ? other.end - other.begin : 0;
    });
    for (int level = 0; level < count(model.steps); ++level) {
      leg->steps.at(level) =
          model.steps.at(level) * static_cast<int>(1 + (leg->end - t) / (model.end - model.begin));
    }
    leg->propagated = 0;
  }
  leg->begin = t;
  leg->first_sample += static_cast<int>(samples);
  leg->inner_samples -= static_cast<int>(samples);
  return static_cast<int>(leg - legs.begin());
}

}  // namespace tartini::plan
