#include "io/results/assessment.hpp"

#include "plan/branch_cut.hpp"
#include "tartini/io/survey_table.hpp"

namespace tartini::io {
namespace {

/// Before its collapse a star in equilibrium has only a faint precursor. Errors are compared with
/// at least this fraction of its near field, which is less than the peak of any burst.
constexpr double least_burst = 1e-3;
/// A strain below this fraction of its near field is too faint for its error to fail a run.
constexpr double faint_strain = 1e-4;
/// A strain below this fraction of the fields that make it is rounding error.
constexpr double rounding = 1e-12;
/// No error falls below this fraction of them.
constexpr double least_rounding = 1e-13;

/// A strain that has no reliable digit is taken for rounding up to 1e4 times that.
bool is_below_rounding(double peak, double field, double error) {
  return peak <= (error > unresolved_error ? 1e4 : 1) * rounding * field;
}

double first_radius(const Job& job) {
  return job.history.globals(job.history.segments.front().phase, job.history.start()).radius;
}

/// Whether the star only rotates, and starts in its stationary shape.
bool starts_in_shape(const Job& job) {
  return std::ranges::all_of(job.plan.parents, [&](const plan::Plan::Parent& parent) {
    const coupling::Convention how =
        job.plan.convention(job.history, parent.first_column, parent.first_column);
    return how == coupling::Convention::equilibrium || how == coupling::Convention::stationary;
  });
}

/// The sum of the components of one order and multipole, with the given m or with any.
Trace charge_trace(const Job& job, const SampleLog::Block& block, int samples, int order,
                   angular::Multipole mode, std::optional<int> m) {
  Trace trace(samples, job.accuracy.gain);
  for (const plan::Plan::Component& component : job.plan.components) {
    if (component.order == order && component.mode == mode &&
        component.m == m.value_or(component.m)) {
      trace.add(block, component);
    }
  }
  return trace;
}

/// The flag of a survey's component that is known to radiate nothing, or null.
const char* why_zero(const Job& job, int component) {
  const plan::Plan& plan = job.plan;
  const int row = component - count(plan.parents);
  if (!plan.components[component].shares.empty() && !plan.components[component].mode.radiates()) {
    return nullptr;
  }
  if (row < 0) {
    const plan::Plan::Parent& parent = plan.parents[component];
    return linear::is_stationary(job.history, parent.mode, parent.shape) ? "stationary" : nullptr;
  }
  if (plan.components[component].shares.empty()) {
    return "zero_by_symmetry";
  }
  const coupling::Convention how =
      plan.convention(job.history, plan.parents[plan.pairs[row].hat].first_column,
                      plan.parents[plan.pairs[row].bar].first_column);
  return job.history.is_static() && how == coupling::Convention::equilibrium ? "stationary"
                                                                             : nullptr;
}

}  // namespace

AssessedOrder::AssessedOrder(const Job& job, const SampleLog::Block& block,
                             const SampleRange& range, int order)
    : total(range.samples), strain_norm(Array::Zero(range.samples)), diagnostics(range.samples) {
  for (const plan::Plan::Component& component : job.plan.components) {
    // The daughters with l < 2 are reported as charges.
    if (component.order != order || (order == 2 && !component.mode.radiates())) {
      continue;
    }
    is_present = true;
    total.add(block, component);
    if (component.mode.radiates()) {
      harmonics.try_emplace({component.mode.l, component.m}, range.samples, job.accuracy.gain)
          .first->second.add(block, component);
    }
    for (const auto& share : component.shares) {
      is_silent =
          is_silent && (order == 2 ? job.history.is_static() && starts_in_shape(job)
                                   : !component.mode.radiates() ||
                                         linear::is_stationary(job.history, component.mode,
                                                               job.plan.shape_of(share.column)));
    }
  }
  Array error = Array::Zero(range.samples);
  for (const auto& [harmonic, trace] : harmonics) {
    strain_norm = (strain_norm.square() + trace.strain.array().abs2()).sqrt();
    error = error.max(trace.error());
    peak = std::max(peak, largest(range.radiated(trace.strain).array().abs()));
  }
  // A stationary mode has no peak, so its error is compared with its near field.
  const double near_field = largest(total.size) * first_radius(job);
  const double floor = order == 2 && starts_in_shape(job) ? least_burst * near_field : 0;
  is_faint = peak < faint_strain * near_field;
  diagnostics = Diagnostics(total, error, is_silent ? near_field : std::max(peak, floor));
  error_estimate =
      job.resolutions.size() > 1 ? largest(range.radiated(diagnostics.error).real()) : not_a_number;
  brightness = is_silent || near_field == 0 ? 1 : std::max(peak, floor) / near_field;
  if (order == 2 && brightness > 0 && error_estimate > 0) {  // two grids may share their rounding
    error_estimate = std::max(error_estimate, least_rounding / brightness);
  }
}

AssessedCharge::AssessedCharge(const Job& job, const SampleLog::Block& block, int samples,
                               int order, angular::Multipole mode)
    : along_z(charge_trace(job, block, samples, order, mode, 0)),
      across(charge_trace(job, block, samples, order, mode, 1)),
      diagnostics(charge_trace(job, block, samples, order, mode, {}),
                  along_z.error().max(across.error()),
                  std::max(charge_scale(along_z, mode, first_radius(job)),
                           charge_scale(across, mode, first_radius(job)))) {}

int orders_with_charges(const Job& job) {
  return job.non_radiative && job.has_second_order() && job.end() <= job.history.radial_limit ? 2
                                                                                              : 1;
}

AssessedRow::AssessedRow(const Job& job, const SampleLog::Block& block, const SampleRange& range,
                         int component)
    : trace(range.samples, job.accuracy.gain), diagnostics(range.samples) {
  const angular::Multipole mode = job.plan.components[component].mode;
  const int row = component - count(job.plan.parents);
  trace.add(block, job.plan.components[component],
            row < 0 ? 1 : angular::angular_factor(job.plan.couplings[row].triple));
  radiates = mode.radiates();
  const char* zero = why_zero(job, component);
  const double field = largest(trace.size) * first_radius(job);
  if (radiates && zero == nullptr) {
    peak = largest(range.radiated(trace.strain).array().abs());
    brightness = field > 0 ? peak / field : 1;
  }
  diagnostics = Diagnostics(trace, trace.error(),
                            !radiates         ? charge_scale(trace, mode, first_radius(job))
                            : zero != nullptr ? field
                                              : peak);
  error = largest(range.radiated(diagnostics.error).real());
  if (zero != nullptr && radiates) {
    trace.strain.setZero();
    trace.news.setZero();
  }
  const linear::BranchCut cut = row < 0
                                    ? linear::BranchCut::clear
                                    : plan::branch_cut(job.history, job.plan, job.plan.pairs[row]);
  if (range.outputs() < 2) {
    flag = "no_waveform_yet";
  } else if (zero != nullptr) {
    flag = zero;
  } else if (!radiates) {
    flag = "non_radiative";
  } else if (is_below_rounding(peak, field, error)) {
    flag = "below_rounding";
  } else if (error > unresolved_error) {
    flag = "unresolved";
  } else if (cut == linear::BranchCut::on) {
    flag = "branch_cut_convention";
  } else if (cut == linear::BranchCut::near) {
    flag = "near_branch_cut";
  }
  converges = cut != linear::BranchCut::on && cut != linear::BranchCut::near;
}

bool AssessedRow::is_flagged() const { return SurveyRow::hides_value(flag); }

std::vector<Array> relative_errors(const Job& job, const SampleLog::Block& block, int samples,
                                   const std::vector<int>& survey_components) {
  const SampleRange range(job, samples);
  std::vector<Array> errors;
  const auto add = [&](const Diagnostics& diagnostics, double brightness) {
    errors.emplace_back(std::min(1.0, brightness * job.tolerance() / least_rounding) *
                        range.radiated(diagnostics.error).real());
  };
  for (const int component : survey_components) {
    const AssessedRow row(job, block, range, component);
    add(row.diagnostics, row.converges ? row.brightness : 0);
  }
  for (int order = 1; order <= 2 && !job.plan.is_survey; ++order) {
    const AssessedOrder waves(job, block, range, order);
    add(waves.diagnostics, waves.brightness);
    for (const angular::Multipole mode : job.plan.non_radiative) {
      if (order <= orders_with_charges(job)) {
        add(AssessedCharge(job, block, samples, order, mode).diagnostics, 1);
      }
    }
  }
  return errors;
}

}  // namespace tartini::io
