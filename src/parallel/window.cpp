#include "parallel/window.hpp"

#include "spectral/propagator.hpp"
#include "tartini/spectral/polynomials.hpp"
#include "tartini/support/linear_algebra.hpp"
#include "tartini/support/registers.hpp"

namespace tartini::parallel {
namespace {

/// A kink is damped after so many steps, which are as long as one of the classical method.
constexpr int steps_per_damping = 4;

/// Rows whose distance is a multiple of this many doubles would compete for one set of the cache.
constexpr int cache_period = 512;

}  // namespace

std::vector<double> sample_times(const plan::Leg& leg, const plan::Sampling& sampling,
                                 const linear::History& history) {
  std::vector<double> times(leg.samples());
  for (int k = 0; k < count(times); ++k) {
    times[k] = std::clamp(history.time_of(sampling.time(leg.first_sample + k)), leg.begin, leg.end);
  }
  return times;
}

Window::Window(const plan::Leg& leg, int level, std::span<const double> times_of_samples)
    : is_propagated(leg.propagated > 0),
      length(is_propagated ? leg.propagated : leg.end - leg.begin) {
  const plan::Leg::Rule rule = leg.rules.at(level);
  constexpr double half = spectral::Propagator::ticks / 2.0;
  const Array lobatto = spectral::legendre_lobatto_nodes(rule.nodes);
  const spectral::Interpolant polynomial(is_propagated ? (half * lobatto).round() / half : lobatto);
  const auto cardinals_at = [&](double t) {
    NodeWeights values{};
    polynomial.cardinals(2 * t / length - 1, values.data());
    return values;
  };
  if (is_propagated) {
    times = {leg.begin};
    to_legendre = Factorisation<double>(spectral::jacobi_vandermonde(polynomial.nodes(), 0, 0))
                      .solve(Matrix::Identity(rule.nodes, rule.nodes));
    for (const double z : polynomial.nodes()) {
      nodes.push_back(
          {count(nodes), static_cast<int>(half * (1 + z)), leg.begin + length * (1 + z) / 2});
    }
    for (const double t : times_of_samples) {
      samples.push_back(
          {count(samples), 0, t, {}, cardinals_at(length * (count(samples) + 1) / leg.samples())});
    }
    return;
  }
  const adams::Method& method = adams::of_order(rule.order);
  const int total = leg.steps.at(level);
  const std::vector<double> since = adams::times(length, total, rule.halvings);
  std::ranges::transform(since, std::back_inserter(cardinals), cardinals_at);
  rates = method.rates();
  const auto gain_until = [&](int step, double t) {
    Gain gain{adams::weights(method, since, step, t), {}};
    for (int j = 0; j < rates_at(step); ++j) {
      for (int k = 0; k < most_nodes; ++k) {
        gain.drives[k] += gain.rates[j] * cardinals[step - j][k];
      }
    }
    return gain;
  };
  for (int step = 0; step < total; ++step) {
    times.push_back(leg.begin + since[step]);
    gains.push_back(gain_until(step, since[step + 1]));
  }
  times.push_back(leg.end);
  const auto add_stop = [&](std::vector<Stop>& stops, double t) {
    const auto step =
        static_cast<int>(std::upper_bound(since.begin(), since.end() - 1, t) - since.begin()) - 1;
    stops.push_back({count(stops), step, std::min(leg.begin + t, leg.end), gain_until(step, t),
                     cardinals_at(t)});
  };
  for (const double z : polynomial.nodes()) {
    add_stop(nodes, std::max(0.0, length * (1 + z) / 2));
  }
  // The very beginning may belong to the history's segment before.
  times.front() = nodes.front().time = std::nextafter(leg.begin, leg.end);
  for (const double t : times_of_samples) {
    add_stop(samples, t - leg.begin);
  }
}

double Window::damped_span(int step) const {
  return (step + 1) % steps_per_damping == 0 || step + 1 == steps()
             ? times[step + 1] - times[step - step % steps_per_damping]
             : 0;
}

void combine_rows(const std::array<const double*, rows_in_pass>& weights, RowBlock terms,
                  double* sums) {
  with_registers([weights, length = terms.length, rows = terms.rows, stride = terms.stride,
                  from = terms.first, to = sums]<typename R>(R) {
    const auto some = [&]<int registers>(int i) {
      typename R::Type sum[rows_in_pass * registers];
      unrolled<rows_in_pass * registers>([&](auto k) { sum[k] = typename R::Type{}; });
      for (int term = 0; term < rows; ++term) {
        unrolled<rows_in_pass * registers>([&, row = from + term * stride + i](auto k) {
          sum[k] += weights[k / registers][term] * R::at(row + k % registers * R::width);
        });
      }
      unrolled<rows_in_pass * registers>([&](auto k) {
        R::at(to + k / registers * stride + i + k % registers * R::width) = sum[k];
      });
    };
    constexpr int most = R::width == lanes ? 4 : 2;
    int i = 0;
    for (; i + most * R::width <= length; i += most * R::width) {
      some.template operator()<most>(i);
    }
    for (; i < length; i += R::width) {
      some.template operator()<1>(i);
    }
  });
}

void Track::resize(int length, const Window& window, bool is_driven) {
  window_ = &window;
  length_ = padded(length);
  drives_ = is_driven ? count(window.nodes) : 0;
  if (rows_.stride() < length_) {
    rows_ = Rows(first_drive + Window::most_nodes,
                 length_ + (length_ % (cache_period / 4) == 0 ? lanes : 0));
  }
  for (int row = 0; row < first_drive + drives_ && length > 0; ++row) {
    std::fill(rows_[row] + length, rows_[row] + length_, 0.0);
  }
}

TARTINI_KERNEL const double* Track::at(const Window::Stop& stop, int first) {
  double* result = rows_[stop_row];
  const auto add = [&](double weight, const double* row) {
    TARTINI_INDEPENDENT
    for (int i = first / lanes * lanes; i < length_; ++i) {
      result[i] += weight * row[i];
    }
  };
  std::fill(result + first / lanes * lanes, result + length_, 0.0);
  for (int j = 0; j < window_->rates_at(stop.step); ++j) {
    add(stop.gain.rates[j], rate(stop.step - j));
  }
  for (int k = 0; k < drives_; ++k) {
    add(stop.gain.drives[k], drive(k));
  }
  add(1, state());
  return result;
}

/// Sums what the next steps gain from the drives and from the rates so far, whose rows lie
/// together.
void Track::begin_pass(int step) {
  const int rates = window_->rates;
  std::array<std::array<double, adams::most_rates + Window::most_nodes>, rows_in_pass> weights{};
  std::array<const double*, rows_in_pass> lists{};
  for (int ahead = 0; ahead < rows_in_pass; ++ahead) {
    lists.at(ahead) = weights.at(ahead).data();
    if (step + ahead < window_->steps()) {
      const Window::Gain& gain = window_->gains[step + ahead];
      for (int j = ahead; j < window_->rates_at(step + ahead); ++j) {
        weights.at(ahead)[(step + ahead - j) % rates] = gain.rates[j];
      }
      std::copy_n(gain.drives.begin(), drives_, weights.at(ahead).begin() + rates);
    }
  }
  combine_rows(lists, {rate(0), rates + drives_, length_, rows_.stride()}, rows_[first_gain]);
}

void Track::finish(int step) {
  const int ahead = step % rows_in_pass;
  if (ahead == 0) {
    begin_pass(step);
  }
  std::array<const double*, rows_in_pass> fresh{};
  for (int j = 0; j < ahead; ++j) {
    fresh.at(j) = rate(step - j);
  }
  with_registers([fresh, ahead, weights = window_->gains[step].rates, length = length_,
                  values = state(), earlier = rows_[first_gain + ahead]]<typename R>(R) {
    with_constant<rows_in_pass>(ahead + 1, [&]<int n>() {
      for (int i = 0; i < length; i += R::width) {
        typename R::Type gain = R::at(earlier + i);
        unrolled<n - 1>([&](auto j) { gain += weights[j] * R::at(fresh[j] + i); });
        R::at(values + i) += gain;
      }
    });
  });
}

}  // namespace tartini::parallel
