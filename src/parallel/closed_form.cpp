// On a static background, parents that are exponentials in time drive daughters that are sums of
// exponentials. Nothing needs to be stepped.

#include "parallel/leaper.hpp"
#include "tartini/coupling/response.hpp"
#include "tartini/linear/charge.hpp"

namespace tartini::parallel {
namespace {

/// A complex state, times a function of time.
struct Tone {
  ComplexVector state;
  Complex strain, news;  ///< its linear::Signal
  Complex exponent;
  /// If given, the state is a mode with this exponent, which `exponent` drives from t = 0 on.
  std::optional<Complex> free_exponent;

  [[nodiscard]] Complex at(double t) const {
    if (!free_exponent) {
      return std::exp(exponent * t);
    }
    const Complex half = (*free_exponent - exponent) * (t / 2);
    if (std::abs(half) > 1) {
      return (std::exp(*free_exponent * t) - std::exp(exponent * t)) / (*free_exponent - exponent);
    }
    return t * std::exp(exponent * t + half) * (half == 0.0 ? 1 : std::sinh(half) / half);
  }
};

/// The real part of a tone times the weight is a part of a column.
struct Voice {
  int tone;
  int place;  ///< among the parents, or the slot of a daughter
  Complex weight;
};

/// A real linear function of a state and a forcing, for complex ones.
template <typename Function>
auto for_both_parts(const ComplexVector& state, const ComplexVector& forcing, Function function) {
  const Vector real = forcing.real();
  const Vector imaginary = forcing.imag();
  return ComplexVector(function(Vector(state.real()), real.data()) +
                       Complex(0, 1) * function(Vector(state.imag()), imaginary.data()));
}

ComplexVector no_forcing(const linear::Operator& equations) {
  return ComplexVector::Zero(equations.forcing_layout().size);
}

Tone tone_of(linear::Operator& equations, const ComplexVector& state, const ComplexVector& forcing,
             Complex exponent, std::optional<Complex> free_exponent = {}) {
  const ComplexVector signal =
      for_both_parts(state, forcing, [&](const Vector& part, const double* source) {
        const auto [strain, news] = equations.signal(part.data(), source);
        return Vector(Eigen::Vector2d(strain, news));
      });
  return {state, signal[0], signal[1], exponent, free_exponent};
}

/// The response to a drive, what the memory integrates, and at a resonance the growing mode.
std::vector<Tone> tones_of(linear::Operator& daughter, const coupling::Drive& drive,
                           coupling::Response response) {
  if (auto* const charge = dynamic_cast<linear::Charge*>(&daughter)) {
    response.state = for_both_parts(
        response.state, drive.forcing,
        [&](const Vector& part, const double* source) { return charge->matched(part, source); });
  }
  const auto rate = [&](const ComplexVector& state, const ComplexVector& forcing) {
    return for_both_parts(state, forcing, [&](const Vector& part, const double* source) {
      return daughter.rate(part, source, -drive.exponent.real());
    });
  };
  const ComplexVector none = no_forcing(daughter);
  const int scalar = daughter.layout().scalar();
  ComplexVector defect = rate(response.state, drive.forcing) - drive.exponent * response.state;
  std::vector tones{tone_of(daughter, response.state, drive.forcing, drive.exponent),
                    tone_of(daughter, defect[scalar] * ComplexVector::Unit(defect.size(), scalar),
                            none, drive.exponent, 0)};
  defect[scalar] = 0;
  if (response.is_resonant && defect.squaredNorm() > 0) {
    tones.push_back(tone_of(daughter, defect, none, drive.exponent,
                            defect.dot(rate(defect, none)) / defect.squaredNorm()));
  }
  return tones;
}

class ClosedForm final : public Leaper {
 public:
  ClosedForm(const Communicator& world, const Plan& plan, const Partition& partition,
             System& system)
      : plan_(&plan),
        system_(&system),
        signals_(world, plan, partition, system.daughters(),
                 [](Multipole) { return 2 * plan::most_samples_in_closed_form; }) {
    world.together([&] {
      for (int k = 0; k < count(system.parents()); ++k) {
        add_parent(k);
      }
      for (const System::Work& work : system.work()) {
        add_daughters(work);
      }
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
      for (const auto& [tone, place, weight] : of_parents_) {
        result[sample * columns + place] = {(weight * now[tone] * tones_[tone].strain).real(),
                                            (weight * now[tone] * tones_[tone].news).real()};
      }
      for (const auto& [tone, slot, weight] : of_daughters_) {
        double* sum = &sums[signals_.start(slot) + 2 * sample];
        sum[0] += (weight * now[tone] * tones_[tone].strain).real();
        sum[1] += (weight * now[tone] * tones_[tone].news).real();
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
      linear::Operator& equations = *system_->columns()[k].equations;
      const auto [state, exponent] =
          linear::initial_mode(equations, plan_->parents[column_of(k).parent].shape);
      tones_.push_back(tone_of(equations, state, no_forcing(equations), exponent.value_or(0)));
    }
    of_parents_.push_back({count(tones_) - 1, k, phase_of(k)});
  }

  [[nodiscard]] coupling::StartingParent starting(int k) const {
    const Tone& tone = tones_[of_parents_[k].tone];
    return {{tone.state, tone.exponent}, system_->columns()[k].equations, &system_->parents()[k]};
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
    linear::Operator& daughter = system_->equations(work.triple.daughter);
    const auto [sum, difference] =
        coupling::drives(*work.sources, daughter, starting(hat), starting(bar));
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
      const coupling::Drive& drive = which == 0 ? sum : difference;
      const coupling::Response response = coupling::respond(daughter, drive, keeps_density);
      if (response.is_resonant) {
        system_->note_resonance(work.triple);
      }
      for (Tone& tone : tones_of(daughter, drive, response)) {
        for (const auto& entry : pair.weights) {
          if (sounds(entry)) {
            of_daughters_.push_back({count(tones_), entry.first, entry.second.at(which)});
          }
        }
        tones_.push_back(std::move(tone));
      }
    }
  }

  [[nodiscard]] std::vector<Complex> amplitudes(double t) const {
    std::vector<Complex> result(tones_.size());
    std::ranges::transform(tones_, result.begin(), [&](const Tone& tone) { return tone.at(t); });
    return result;
  }

  /// Collective.
  [[nodiscard]] Vector state_at(double t) const {
    const std::vector<Complex> now = amplitudes(t);
    const auto part = [&](const Voice& voice) -> Vector {
      return (voice.weight * now[voice.tone] * tones_[voice.tone].state).real();
    };
    const Reduction& states = system_->state_reduction();
    Vector state(system_->size());
    Vector daughters = Vector::Zero(states.size());
    for (const Voice& voice : of_parents_) {
      state.segment(system_->columns()[voice.place].state, tones_[voice.tone].state.size()) =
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
  Reduction signals_;
  std::vector<Tone> tones_;
  std::vector<Voice> of_parents_, of_daughters_;
};

}  // namespace

std::unique_ptr<Leaper> make_closed_form(const Communicator& world, const Plan& plan,
                                         const Partition& partition, System& system) {
  return std::make_unique<ClosedForm>(world, plan, partition, system);
}

}  // namespace tartini::parallel
