#include "tartini/background/sampler.hpp"

#include <map>
#include <utility>

namespace tartini::background {

Sampler::Sampler(const History& history, Phase phase, Array x)
    : history_(&history),
      phase_(phase),
      x_(std::move(x)),
      by_time_(history.is_static() ? 1 : times_per_segment, quantities * padded(size())),
      values_(quantities, size()) {}

void Sampler::enter(const Segment& segment) {
  segment_ = &segment;
  if (interpolated_nodes_ != segment.nodes) {
    const spectral::Grid grid = segment.grid();
    interpolation_ = grid.interpolation(0, x_);
    segment_x_ = grid.x();
    interpolated_nodes_ = segment.nodes;
  }
  const int stride = values_.stride();
  const double edge = history_->outermost_edge();
  const Array depths = edge > 0 ? (x_ > edge).select(depth(phase_, x_), 1.0) : depth(phase_, x_);
  std::map<double, std::pair<Array, Array>> envelopes;  // at both kinds of nodes, by the power
  for (int q = 0; q < quantities; ++q) {
    const auto quantity = static_cast<Quantity>(q);
    const double power = phase_ == Phase::whole ? central_power(quantity) : 0;
    if (!envelopes.contains(power)) {
      envelopes[power] = {x_.pow(power), segment_x_.pow(-power)};
    }
    const auto& [up, down] = envelopes[power];
    const Array outer = up * surface_factor(quantity, history_->rough_exponent(), depths);
    const Matrix stored = down.matrix().asDiagonal() * segment.rows_of(quantity);
    const Matrix values = outer.matrix().asDiagonal() * (interpolation_ * stored);
    for (int k = 0; k < values.cols(); ++k) {
      for (int i = 0; i < stride; ++i) {
        by_time_[k][q * stride + i] = values(std::min(i, size() - 1), k);
      }
    }
  }
}

TARTINI_KERNEL void Sampler::combine(const double* weights, int times) {
  for_each_block(by_time_.stride(), [&]<int width>(int offset) {
    Block<width> sum;
    for (int k = 0; k < times; ++k) {
      for (int i = 0; i < width; ++i) {
        sum[i] += weights[k] * by_time_[k][offset + i];
      }
    }
    sum.store(values_[0] + offset);
  });
}

bool Sampler::set_time(double t) {
  if (t == time_ || (segment_ != nullptr && segment_->is_static())) {
    return false;
  }
  time_ = t;
  if (const Segment& segment = history_->segment(phase_, t); &segment != segment_) {
    enter(segment);
  }
  std::array<double, times_per_segment> weights{};
  segment_->time_weights(t, weights.data());
  combine(weights.data(), static_cast<int>(segment_->fields.cols()));
  return true;
}

}  // namespace tartini::background
