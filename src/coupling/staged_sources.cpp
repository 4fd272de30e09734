#include "tartini/coupling/staged_sources.hpp"

#include <cstring>

#include "tartini/support/prefetch.hpp"

namespace tartini::coupling {
namespace {

/// Whether the background at a stage differs from that at the one before.
bool is_new_moment(const StepSlices& step, int stage) {
  return stage == 0 || &step.at_stage(stage) != &step.at_stage(stage - 1);
}

}  // namespace

StagedSources::StagedSources(const Sources& plain, StagedMonomials& monomials,
                             StagedKernel::Programs& programs)
    : plain_(&plain),
      rates_(plain.rates_, monomials, programs),
      jumps_(plain.jumps_, monomials, programs),
      rough_(plain.rough_, monomials, programs) {
  plain.memory_.coefficients_at(0, memory_);
  if (linear::Slice& slice = plain.workspace_->slice(); slice.has_star()) {
    domain_ = &slice.domain(plain.daughter());
  }
}

void StagedSources::prefetch_kernels() const { prefetch(std::span(plain_, 1)); }

void StagedSources::prefetch_coefficients() const {
  prefetch(memory_);
  plain_->wave_.prefetch();
  plain_->memory_.prefetch();
  if (const auto& metric = plain_->metric_) {
    metric->kernel().prefetch();
    for (const StagedKernel* kernel : {&rates_, &jumps_, &rough_}) {
      prefetch(kernel->coefficients());
    }
  }
}

void StagedSources::write_exterior(const StepSlices& step, const Request& request) const {
  Rows& forcing = *request.forcing;
  thread_local NullKernel::Coefficients coefficients;
  const linear::ForcingLayout& layout = plain_->layout_;
  const double mass = step.at_stage(0).exterior().mass();
  const double scale = request.weight * linear::master_scale(plain_->daughter(), mass);
  for (int stage = 0; stage < stages; ++stage) {
    const NullJets& a = request.hat->outside(stage);
    const NullJets& b = request.bar->outside(stage);
    if (is_new_moment(step, stage)) {
      plain_->wave_.coefficients_on(step.at_stage(stage).exterior(), coefficients);
    }
    plain_->wave_.sum_on_grid(coefficients, a, b, scale, forcing[stage] + layout.wave);
    double rate = 0;
    plain_->memory_.sum_at_point(memory_, request.hat->far(stage), request.bar->far(stage), &rate);
    forcing[stage][layout[linear::Scalar::memory_rate]] = scale * rate / (2 * mass);
  }
}

void StagedSources::complete_interior(const Setting& setting, StagedKernel::Task task,
                                      Rows& forcing) const {
  const StepSlices& step = setting.step;
  const linear::ForcingLayout& layout = plain_->layout_;
  const int n = layout.stride;
  const auto write = [&](const StagedKernel& kernel, int first, double* result, int distance) {
    task.kernel = &kernel;
    task.result = result;
    StagedKernel::evaluate({&task, 1},
                           {setting.monomials, step.moves(), first, n - first, distance});
  };
  for (int stage = 0; stage < stages && plain_->daughter().polar(); ++stage) {
    std::memset(forcing[stage] + layout[linear::PolarRow::constraint_K], 0, n * sizeof(double));
  }
  if (!rough_.coefficients().empty()) {
    thread_local Rows parts;
    if (parts.stride() != Sources::rough_rows * n) {
      parts = Rows(stages, Sources::rough_rows * n);
    }
    write(rough_, 0, parts[0], parts.stride());
    for (int stage = 0; stage < stages; ++stage) {
      plain_->correct_roughness(step.at_stage(stage).domain(plain_->daughter()), parts[stage],
                                forcing[stage]);
    }
  }
  constexpr int distance = Sources::most_jumps * lanes;
  alignas(lanes * sizeof(double)) std::array<double, std::size_t{stages} * distance> jumps;
  write(jumps_, n - lanes, jumps.data(), distance);
  const int written = count(plain_->jumps_.sums());
  const int lane = (domain_->size() - 1) % lanes;
  for (int stage = 0; stage < stages; ++stage) {
    for (int k = 0; k < Sources::most_jumps; ++k) {
      forcing[stage][layout[linear::Scalar::offsets] + k] =
          k < written ? jumps[stage * distance + k * lanes + lane] : 0;
    }
  }
}

void StagedSources::subtract_metric(const StepSlices& step, const Request& request) const {
  Rows& forcing = *request.forcing;
  thread_local NullKernel::Coefficients coefficients;
  const QuadraticMetric& metric = *plain_->metric_;
  for (int stage = 0; stage < stages; ++stage) {
    const linear::Slice& slice = step.at_stage(stage);
    const double mass = slice.exterior().mass();
    const double radius = slice.exterior().radius();
    if (is_new_moment(step, stage)) {
      metric.kernel().coefficients_at(2 * mass / radius, coefficients);
    }
    QuadraticMetric::Outputs outputs{};
    metric.kernel().sum_at_point(coefficients, request.hat->outside(stage).surface,
                                 request.bar->outside(stage).surface, outputs.data());
    const linear::SurfaceFields quadratic = linear::in_frame(
        plain_->daughter(), metric.from_outputs(mass, radius, outputs), slice.v_dot());
    for (int k = 0; k < count(quadratic); ++k) {
      forcing[stage][plain_->layout_[linear::Scalar::offsets] + k] -=
          request.weight * quadratic.at(k);
    }
  }
}

void StagedSources::evaluate(const Setting& setting, std::span<const Request> requests) {
  const StepSlices& step = setting.step;
  std::array<Request, most_requests> oriented{};
  std::array<StagedKernel::Task, most_requests> tasks{};
  for (int k = 0; k < count(requests); ++k) {
    Request& request = oriented.at(k) = requests[k];
    const StagedSources& sources = *request.sources;
    request.weight *= sources.plain_->oriented_.sign;
    if (sources.plain_->oriented_.swapped) {
      std::swap(request.hat, request.bar);
    }
    sources.write_exterior(step, request);
    if (const Domain* domain = sources.domain_) {
      const Multipole daughter = sources.plain_->daughter();
      tasks[k] = {&sources.rates_, &request.hat->on(*domain, daughter, step),
                  &request.bar->on(*domain, daughter, step), request.weight, (*request.forcing)[0]};
    }
  }
  if (!step.at_stage(0).has_star()) {
    return;
  }
  const int n = requests[0].sources->plain_->layout_.stride;
  StagedKernel::evaluate(std::span(tasks).first(requests.size()),
                         {setting.monomials, step.moves(), 0, n, requests[0].forcing->stride()});
  for (int k = 0; k < count(requests); ++k) {
    oriented[k].sources->complete_interior(setting, tasks[k], *oriented[k].forcing);
    oriented[k].sources->subtract_metric(step, oriented[k]);
  }
}

}  // namespace tartini::coupling
