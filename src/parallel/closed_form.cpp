// On a static background, parents that are exponentials in time drive daughters that are sums of
// exponentials. Nothing needs to be stepped. The same holds while a star waits for its collapse.

#include "parallel/leaper.hpp"
#include "parallel/wait_tones.hpp"

namespace tartini::parallel {
namespace {

/// The real part of a tone times the weight is a part of a column.
struct Voice {
  int tone;
  int place;  ///< among the parents, or the slot of a daughter
  Complex weight;
};

class ClosedForm final : public Leaper {
 public:
  ClosedForm(const Communicator& world, const Plan& plan, const Partition& partition,
             System& system, std::optional<background::Wait> wait = {},
             const std::function<bool()>& goes_on = {})
      : plan_(&plan),
        system_(&system),
        wait_(std::move(wait)),
        signals_(world, plan, partition, system.daughters(),
                 [](Multipole) { return 2 * plan::most_samples_in_closed_form; }) {
    world.together([&] {
      if (wait_) {
        waiting_.emplace(*wait_, system.slice());
      }
      for (int k = 0; k < count(system.parents()); ++k) {
        add_parent(k);
      }
      for (const System::Work& work : system.work()) {
        if (!goes_on || goes_on()) {
          add_daughters(work);
        }
      }
      waiting_.reset();
    });
  }

  std::vector<linear::Signal> leap(const plan::Leg& leg, int /*level*/,
                                   std::span<const double> times, double* state,
                                   const std::function<bool()>& /*goes_on*/) override {
    const int columns = count(system_->columns());
    const int parents = count(system_->parents());
    std::vector<linear::Signal> result(times.size() * columns);
    std::vector<double> sums(signals_.size());
    for (int sample = 0; sample < count(times); ++sample) {
      const std::vector<Complex> now = amplitudes(times[sample]);
      const Vector z = powers(times[sample]);
      const auto signal = [&](const Voice& voice) -> linear::Signal {
        const Tone& tone = tones_[voice.tone];
        const Complex factor = voice.weight * now[voice.tone];
        return {(factor * z.dot(tone.strain)).real(), (factor * z.dot(tone.news)).real()};
      };
      for (const Voice& voice : of_parents_) {
        result[sample * columns + voice.place] = signal(voice);
      }
      for (const Voice& voice : of_daughters_) {
        double* sum = &sums[signals_.start(voice.place) + 2 * sample];
        const auto [strain, news] = signal(voice);
        sum[0] += strain;
        sum[1] += news;
      }
    }
    signals_.add_to_owners(sums.data());
    for (int sample = 0; sample < count(times); ++sample) {
      for (int k = parents; k < columns; ++k) {
        const double* sum = &sums[signals_.start(k - parents) + 2 * sample];
        result[sample * columns + k] = {sum[0], sum[1]};
      }
    }
    Eigen::Map<Vector>(state, system_->size()) = state_at(leg.end);
    return result;
  }

  Vector initial_state() override { return state_at(0); }

 private:
  /// What a parent's complex state is multiplied by, before the real part gives its column.
  [[nodiscard]] Complex phase_of(int parent) const {
    return column_of(parent).imaginary ? Complex(0, -1) : 1;
  }
  [[nodiscard]] const Plan::Column& column_of(int parent) const {
    return plan_->columns[system_->columns()[parent].id];
  }

  void add_parent(int k) {
    if (k == 0 || column_of(k).parent != column_of(k - 1).parent) {
      linear::Operator& equations = equations_at_rest(column_of(k).mode);
      const auto [state, exponent] =
          linear::initial_mode(equations, plan_->parents[column_of(k).parent].shape);
      const Tone tone = tone_of(equations, state, no_forcing(equations), exponent.value_or(0));
      tones_.push_back(waiting_ ? waiting_->of_mode(equations.mode(), tone) : tone);
    }
    of_parents_.push_back({count(tones_) - 1, k, phase_of(k)});
  }

  linear::Operator& equations_at_rest(Multipole mode) {
    return waiting_ ? waiting_->at_rest(mode) : system_->equations(mode);
  }

  /// The drives of two parent columns at each time of the wait, or on the static star.
  coupling::SumAndDifference<std::vector<coupling::Drive>> drives_of(const System::Work& work,
                                                                     int hat, int bar) {
    coupling::SumAndDifference<std::vector<coupling::Drive>> all;
    for (const double t : wait_ ? wait_->times() : Array::Zero(1).eval()) {
      system_->slice().set_time(t);
      const auto parent = [&](int k) -> coupling::StartingParent {
        const Tone& tone = tones_[of_parents_[k].tone];
        return {{tone.terms * powers(t), tone.exponent},
                system_->columns()[k].equations,
                &system_->parents()[k]};
      };
      auto [sum, difference] = coupling::drives(
          *work.sources, system_->equations(work.triple.daughter), parent(hat), parent(bar));
      all.sum.push_back(std::move(sum));
      all.difference.push_back(std::move(difference));
    }
    return all;
  }

  std::vector<Tone> respond(const Triple& triple, const std::vector<coupling::Drive>& drives,
                            bool keeps_density) {
    linear::Operator& daughter = equations_at_rest(triple.daughter);
    const coupling::Drive drive = waiting_ ? waiting_->at_rest(drives) : drives.front();
    const coupling::Response response = coupling::respond(daughter, drive, keeps_density);
    if (response.is_resonant) {
      system_->note_resonance(triple);
    }
    const std::vector<Tone> tones = tones_of(daughter, drive, response);
    return waiting_ ? waiting_->of_response(triple.daughter, drives, tones) : tones;
  }

  /// The terms of one pair of complex parents, A and B.
  struct Pair {
    const System::LocalPair* first;
    /// For each slot, the weights of the responses to A B and to A conj(B).
    std::map<int, std::array<Complex, 2>> weights;
    double size = 0;
  };

  void add_daughters(const System::Work& work) {
    std::map<std::pair<int, int>, Pair> pairs;
    for (const System::LocalPair& term : work.terms) {
      Pair& pair =
          pairs.try_emplace({column_of(term.hat).parent, column_of(term.bar).parent}, Pair{&term})
              .first->second;
      // Re(A) Re(B) = Re(A B + A conj(B)) / 2
      for (const auto& [slot, weight] : term.targets) {
        pair.weights[slot][0] += weight / 2 * phase_of(term.hat) * phase_of(term.bar);
        pair.weights[slot][1] += weight / 2 * phase_of(term.hat) * std::conj(phase_of(term.bar));
        pair.size = std::max(pair.size, std::abs(weight));
      }
    }
    for (const auto& [parents, pair] : pairs) {
      add_pair(work, pair);
    }
  }

  void add_pair(const System::Work& work, const Pair& pair) {
    constexpr double cancelled = 1e-14;
    const int hat = pair.first->hat;
    const int bar = pair.first->bar;
    const auto [sum, difference] = drives_of(work, hat, bar);
    const bool keeps_density =
        plan_->convention(system_->slice().history(), system_->columns()[hat].id,
                          system_->columns()[bar].id) != coupling::Convention::driven;
    for (const int which : {0, 1}) {
      const auto sounds = [&](const auto& entry) {
        return std::abs(entry.second.at(which)) > cancelled * pair.size;
      };
      if (std::ranges::none_of(pair.weights, sounds)) {
        continue;
      }
      for (Tone& tone : respond(work.triple, which == 0 ? sum : difference, keeps_density)) {
        for (const auto& entry : pair.weights) {
          if (sounds(entry)) {
            of_daughters_.push_back({count(tones_), entry.first, entry.second.at(which)});
          }
        }
        tones_.push_back(std::move(tone));
      }
    }
  }

  [[nodiscard]] Vector powers(double t) const { return wait_ ? wait_->powers(t) : Vector::Ones(1); }

  [[nodiscard]] std::vector<Complex> amplitudes(double t) const {
    std::vector<Complex> result(tones_.size());
    std::ranges::transform(tones_, result.begin(), [&](const Tone& tone) { return tone.at(t); });
    return result;
  }

  /// Collective.
  [[nodiscard]] Vector state_at(double t) const {
    const std::vector<Complex> now = amplitudes(t);
    const Vector z = powers(t);
    const auto part = [&](const Voice& voice) -> Vector {
      const ComplexMatrix& terms = tones_[voice.tone].terms;
      return (voice.weight * now[voice.tone] * (terms * z.head(terms.cols()))).real();
    };
    const Reduction& states = system_->state_reduction();
    Vector state(system_->size());
    Vector daughters = Vector::Zero(states.size());
    for (const Voice& voice : of_parents_) {
      state.segment(system_->columns()[voice.place].state, tones_[voice.tone].terms.rows()) =
          part(voice);
    }
    for (const Voice& voice : of_daughters_) {
      daughters.segment(states.start(voice.place), states.block_size(voice.place)) += part(voice);
    }
    states.add_to_owners(daughters.data());
    state.tail(states.owned_size()) = daughters.head(states.owned_size());
    return state;
  }

  const Plan* plan_;
  System* system_;
  std::optional<background::Wait> wait_;
  std::optional<WaitTones> waiting_;  // only while the tones are found
  Reduction signals_;
  std::vector<Tone> tones_;
  std::vector<Voice> of_parents_, of_daughters_;
};

}  // namespace

std::unique_ptr<Leaper> make_closed_form(const Communicator& world, const Plan& plan,
                                         const Partition& partition, System& system) {
  return std::make_unique<ClosedForm>(world, plan, partition, system);
}

std::unique_ptr<Leaper> make_wait(const Communicator& world, const Plan& plan,
                                  const Partition& partition, System& system,
                                  const background::Wait& wait,
                                  const std::function<bool()>& goes_on) {
  return std::make_unique<ClosedForm>(world, plan, partition, system, wait, goes_on);
}

}  // namespace tartini::parallel
