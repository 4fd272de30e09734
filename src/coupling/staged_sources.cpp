#include "tartini/coupling/staged_sources.hpp"

#include "tartini/support/prefetch.hpp"

namespace tartini::coupling {
namespace {

/// Whether the background at a stage differs from that at the one before.
bool is_new_instant(const StepSlices& step, int stage) {
  return stage == 0 || &step.at_stage(stage) != &step.at_stage(stage - 1);
}

}  // namespace

StagedSources::StagedSources(const Sources& plain, StagedMonomials& monomials,
                             StagedKernel::Programs& programs)
    : plain_(&plain),
      rates_(plain.rates_, monomials, programs),
      jumps_(plain.jumps_, monomials, programs),
      rough_(plain.rough_, monomials, programs),
      offsets_(plain.offsets_.kernel(), monomials, programs) {
  plain.memory_.coefficients_at(0, memory_);
  plain.strain_.coefficients_at(0, strain_);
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

void StagedSources::write_wave(const StepSlices& step, const Request& request) const {
  thread_local NullKernel::Coefficients coefficients;
  const double mass = step.at_stage(0).exterior().mass();
  const double scale = request.weight * linear::master_scale(plain_->daughter(), mass);
  for (int stage = 0; stage < stages; ++stage) {
    if (is_new_instant(step, stage)) {
      plain_->wave_.coefficients_on(step.at_stage(stage).exterior(), coefficients);
    }
    plain_->wave_.sum_on_grid(coefficients, request.hat->outside(stage),
                              request.bar->outside(stage), scale,
                              (*request.forcing)[stage] + plain_->layout_.wave);
  }
}

void StagedSources::complete(const Setting& setting, const Request& request,
                             StagedKernel::Task task) const {
  const StepSlices& step = setting.step;
  const int n = plain_->layout_.stride;
  const auto write = [&](const StagedKernel& kernel, int first, double* result, int distance) {
    task.kernel = &kernel;
    task.result = result;
    StagedKernel::evaluate({&task, 1}, {setting.monomials, step.moves(), first, n - first, distance,
                                        step.third != nullptr});
  };
  const bool is_rough = !rough_.coefficients().empty();
  thread_local Rows parts;
  if (is_rough) {
    if (parts.stride() != Sources::rough_rows * n) {
      parts = Rows(stages, Sources::rough_rows * n);
    }
    write(rough_, 0, parts[0], parts.stride());
  }
  if (const linear::ForcingLayout& layout = plain_->layout_; layout.offsets < layout.size) {
    Rows values(stages, InterfaceOffsets::rows * n);
    write(offsets_, 0, values[0], values.stride());
    for (int stage = 0; stage < stages; ++stage) {
      plain_->offsets_.write(values[stage], layout, (*request.forcing)[stage]);
    }
  }
  constexpr int distance = Sources::most_jumps * lanes;
  alignas(lanes * sizeof(double)) std::array<double, std::size_t{stages} * distance> jumps;
  const std::optional<QuadraticMetric>& metric = plain_->metric_;
  if (metric) {
    write(jumps_, n - lanes, jumps.data(), distance);
  }
  thread_local NullKernel::Coefficients coefficients;
  for (int stage = 0; stage < stages; ++stage) {
    linear::Slice& slice = step.at_stage(stage);
    Sources::Pieces pieces{.weight = request.weight,
                           .rough = is_rough ? parts[stage] : nullptr,
                           .jumps = jumps.data() + stage * distance};
    plain_->memory_.sum_at_point(memory_, request.hat->far(stage), request.bar->far(stage),
                                 &pieces.memory_rate);
    if (metric) {
      if (is_new_instant(step, stage)) {
        metric->kernel().coefficients_at(2 * slice.exterior().mass() / slice.exterior().radius(),
                                         coefficients);
      }
      metric->kernel().sum_at_point(coefficients, request.hat->outside(stage).surface,
                                    request.bar->outside(stage).surface, pieces.metric.data());
    }
    plain_->assemble(slice, pieces, (*request.forcing)[stage]);
    if (setting.with_strain) {
      std::array<double, 2> far{};
      plain_->strain_.sum_at_point(strain_, request.hat->far(stage), request.bar->far(stage),
                                   far.data());
      plain_->write_strain(slice.exterior().mass(), request.weight, far, (*request.forcing)[stage]);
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
    sources.write_wave(step, request);
    if (const Domain* domain = sources.domain_) {
      const Multipole daughter = sources.plain_->daughter();
      tasks[k] = {&sources.rates_, &request.hat->on(*domain, daughter, step),
                  &request.bar->on(*domain, daughter, step), request.weight, (*request.forcing)[0]};
    }
  }
  if (step.at_stage(0).has_star()) {
    const int n = requests[0].sources->plain_->layout_.stride;
    StagedKernel::evaluate(std::span(tasks).first(requests.size()),
                           {setting.monomials, step.moves(), 0, n, requests[0].forcing->stride(),
                            step.third != nullptr});
  }
  for (int k = 0; k < count(requests); ++k) {
    oriented[k].sources->complete(setting, oriented[k], tasks[k]);
  }
}

}  // namespace tartini::coupling
