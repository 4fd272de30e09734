#pragma once

#include "support/adams.hpp"
#include "tartini/plan/schedule.hpp"

namespace tartini::parallel {

/// The times of a leg's samples.
std::vector<double> sample_times(const plan::Leg& leg, const plan::Sampling& sampling,
                                 const linear::History& history);

/// The steps of one leg, for a state that obeys du/dt = A(t) u + drive(t).
///
/// The drive is known at a few nodes, which are Legendre and Lobatto's, and is their polynomial in
/// between. A window needs nothing from the one before it but the state.
struct Window {
  static constexpr int most_nodes = 16;
  using NodeWeights = std::array<double, most_nodes>;

  /// What a state gains, from the latest values of A u and from the drive at the nodes.
  struct Gain {
    adams::Weights rates;
    NodeWeights drives;
  };
  /// A time within a step.
  struct Stop {
    int number;  ///< among the nodes or the samples
    int step;    ///< or, for a propagator, the tick
    double time;
    Gain gain;              ///< since the step began
    NodeWeights cardinals;  ///< which interpolate from the nodes
  };

  Window(const plan::Leg& leg, int level, std::span<const double> times_of_samples);

  [[nodiscard]] int steps() const { return count(gains); }
  /// How many values of A u a step looks back on.
  [[nodiscard]] int rates_at(int step) const { return std::min(step + 1, rates); }
  /// The time since the last damping of a kink, if one is due after this step, and otherwise 0.
  [[nodiscard]] double damped_span(int step) const;

  bool is_propagated;  ///< then it has no steps
  double length;
  int rates = 0;
  std::vector<double> times;           ///< at which the steps begin, and the last ends
  std::vector<NodeWeights> cardinals;  ///< at those times
  std::vector<Gain> gains;
  std::vector<Stop> nodes, samples;
  Matrix to_legendre;  ///< for a propagator, from the values at the nodes
};

/// So many sums are formed in one pass over their terms.
inline constexpr int rows_in_pass = 4;
/// Aligned rows at a fixed distance, of a padded length.
struct RowBlock {
  const double* first;
  int rows, length, stride;
};
/// Writes the sum of the rows for each list of weights, at the same distance.
void combine_rows(const std::array<const double*, rows_in_pass>& weights, RowBlock terms,
                  double* sums);

/// Numbers that go through a window together.
class Track {
 public:
  /// Makes room. The state and the drives have no values yet, but for zeros in the padding.
  void resize(int length, const Window& window, bool is_driven);

  double* state() { return rows_[0]; }
  /// Where A u belongs, at the beginning of a step.
  double* rate(int step) { return rows_[first_drive - window_->rates + step % window_->rates]; }
  double* drive(int node) { return rows_[first_drive + node]; }

  /// Takes all the steps. `rate(step)` must write A u, and `stopped(stop, values)` gets the state
  /// at each of the stops, from entry `first` on. `stepped(step)` may change the state.
  template <typename Rate, typename Stopped, typename Stepped>
  void run(Rate write_rate, std::span<const Window::Stop> stops, int first, Stopped stopped,
           Stepped stepped) {
    for (int step = 0; step < window_->rates; ++step) {
      std::fill_n(rate(step), length_, 0.0);
    }
    for (int step = 0; step < window_->steps(); ++step) {
      write_rate(step);
      for (; !stops.empty() && stops.front().step == step; stops = stops.subspan(1)) {
        stopped(stops.front(), at(stops.front(), first));
      }
      finish(step);
      stepped(step);
    }
  }

 private:
  static constexpr int stop_row = 1;
  static constexpr int first_gain = 2;
  static constexpr int first_rate = first_gain + rows_in_pass;
  static constexpr int first_drive = first_rate + adams::most_rates;

  const double* at(const Window::Stop& stop, int first);
  void begin_pass(int step);
  void finish(int step);

  const Window* window_ = nullptr;
  int length_ = 0;  // padded
  int drives_ = 0;
  Rows rows_;
};

}  // namespace tartini::parallel
