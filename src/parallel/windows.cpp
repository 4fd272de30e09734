// Sources depend on the parents alone, and are smooth in time. So the parents go through a window
// first, the sources are evaluated at its few nodes, and then the daughters follow.

#include "linear/interfaces.hpp"
#include "parallel/forcing.hpp"
#include "parallel/leaper.hpp"
#include "parallel/parent_exchange.hpp"
#include "parallel/propagated.hpp"
#include "parallel/window_sources.hpp"
#include "tartini/plan/accuracy.hpp"

namespace tartini::parallel {
namespace {

/// All that depends on the number of nodes, which is the same for all the windows of an evolution.
class WindowWork {
 public:
  WindowWork(const Communicator& world, const Plan& plan, const Partition& partition,
             System& system, int nodes)
      : plan_(&plan),
        system_(&system),
        nodes_(nodes),
        exchange_(world, plan, partition, system, nodes + 1),
        sources_(system, nodes),
        reduction_(world, plan, partition, system.daughters(),
                   [&](Multipole mode) { return is_kept(mode) ? block_size(mode) : 0; }),
        forcing_(world, reduction_),
        passing_place_(system.daughters().size()),
        kinked_(plan::kinked_columns(system.slice().history(), plan)),
        parents_{{system, plan, exchange_.own()}, {plan, kinked_, exchange_.own()}} {
    const std::set<Multipole> bundled =
        has_interfaces() ? std::set<Multipole>{} : plan::bundled_multipoles(plan);
    std::map<Multipole, std::vector<const System::Column*>> families;
    std::vector<const System::Column*> singles;
    for (const System::Column& column : system.columns()) {
      const Multipole mode = column.equations->mode();
      if (column.forcing >= 0) {
        auto& kind = bundled.contains(mode) ? families[mode] : singles;
        passing_place_[slot_of(column)] = count(kind) * block_size(mode);
        kind.push_back(&column);
      }
    }
    singles_.emplace(Either<Singles>{{system, plan, singles}, {plan, kinked_, singles}});
    for (auto& [mode, columns] : families) {
      bundles_.try_emplace(mode,
                           Either<Bundles>{{plan, kinked_, columns}, {plan, kinked_, columns}});
    }
  }

  void advance(Passage passage) {
    const WindowSources::Destination destination = [&](int slot) {
      return is_kept(mode_of(slot)) ? forcing_.block(slot) : passing_.data() + passing_place_[slot];
    };
    passage.forcing = [&](const System::Column& column) {
      const int slot = slot_of(column);
      return is_kept(mode_of(slot)) ? forcing_.values() + reduction_.start(slot)
                                    : passing_.data() + passing_place_[slot];
    };
    advance_parents(passage);
    forcing_.open();
    forcing_.clear(0, reduction_.owned_size());
    sources_.begin(
        *passage.window, [&](int parent, int node) { return exchange_.state(parent, node); },
        destination);
    for (const Multipole mode : sources_.families()) {
      if (!passage.goes_on()) {
        break;
      }
      if (is_kept(mode)) {
        sources_.add(mode, destination);
        continue;
      }
      Either<Bundles>& family = bundles_.at(mode);
      passing_.assign(family.stepped.columns().size() * block_size(mode), 0);
      sources_.add(mode, destination);
      advance(family, passage);
    }
    if (has_interfaces()) {
      differentiate_offsets(*passage.window);
    }
    forcing_.close();
    for (auto& [mode, family] : bundles_) {
      if (is_kept(mode)) {
        advance(family, passage);
      }
    }
    advance(*singles_, passage);
  }

 private:
  /// Some columns, with both ways through a window.
  template <typename Stepped>
  struct Either {
    Stepped stepped;
    Propagated propagated;
  };

  static void advance(Either<Singles>& columns, const Passage& passage,
                      const AtNode& at_node = {}) {
    if (passage.window->is_propagated) {
      columns.propagated.advance(passage, at_node);
    } else {
      columns.stepped.advance(passage, at_node);
    }
  }
  void advance(Either<Bundles>& columns, const Passage& passage) {
    if (passage.window->is_propagated) {
      columns.propagated.advance(passage);
    } else {
      columns.stepped.advance(passage, room_);
    }
  }

  /// The rate of an offset is that of its polynomial, so that the two cannot drift apart.
  void differentiate_offsets(const Window& window) {
    Array times(nodes_);
    std::ranges::transform(window.nodes, times.begin(), &Window::Stop::time);
    const double half = (times[nodes_ - 1] - times[0]) / 2;
    const Matrix derivative =
        spectral::Interpolant((times - times[0]) / half - 1).derivative() / half;
    for (int slot = 0; slot < count(system_->daughters()); ++slot) {
      const Multipole mode = mode_of(slot);
      Eigen::Map<Matrix> block(forcing_.block(slot), block_size(mode) / nodes_, nodes_);
      for (const auto [offset, rate, lapse] : linear::offset_rates(system_->slice(), mode)) {
        const Vector values = block.row(offset);
        block.row(rate) = derivative * values / lapse;
      }
    }
  }

  /// A radiative daughter of a survey has all its sources on its own rank, so its forcing is needed
  /// only while its multipole is at work. The others are kept, and summed over the ranks.
  [[nodiscard]] bool is_kept(Multipole mode) const {
    return !plan_->is_survey || !mode.radiates() || has_interfaces();
  }
  /// A linear::BundleOperator knows of none, so with them every daughter is a single.
  [[nodiscard]] bool has_interfaces() const { return system_->slice().history().interfaces() > 0; }
  [[nodiscard]] int block_size(Multipole mode) const {
    return nodes_ * linear::ForcingLayout(system_->slice().layout(mode)).size;
  }
  [[nodiscard]] int place_of(const System::Column& column) const {
    return static_cast<int>(&column - system_->columns().data());
  }
  [[nodiscard]] int slot_of(const System::Column& column) const {
    return place_of(column) - count(system_->parents());
  }
  [[nodiscard]] Multipole mode_of(int slot) const {
    return plan_->columns[system_->daughters()[slot]].mode;
  }

  /// The state after the nodes' is that at the window's end.
  void advance_parents(const Passage& passage) {
    const auto keep = [&](const System::Column& column, int number, const double* values) {
      std::copy_n(values, column.equations->layout().size(),
                  exchange_.state(place_of(column), number));
    };
    advance(parents_, passage, keep);
    for (const System::Column* column : exchange_.own()) {
      keep(*column, nodes_, passage.state + column->state);
    }
    exchange_.share();
    for (int k = 0; k < count(system_->parents()); ++k) {
      const System::Column& column = system_->columns()[k];
      std::copy_n(exchange_.state(k, nodes_), column.equations->layout().size(),
                  passage.state + column.state);
    }
  }

  const Plan* plan_;
  System* system_;
  int nodes_;
  ParentExchange exchange_;
  WindowSources sources_;
  Reduction reduction_;
  Forcing forcing_;
  AlignedVector passing_;           // the forcings that are not kept
  std::vector<int> passing_place_;  // by slot
  std::vector<bool> kinked_;
  Either<Singles> parents_;
  std::optional<Either<Singles>> singles_;
  std::map<Multipole, Either<Bundles>> bundles_;
  Bundles::Room room_;
};

class Windows final : public Leaper {
 public:
  Windows(const Communicator& world, const Plan& plan, const Partition& partition, System& system)
      : world_(world), plan_(&plan), partition_(&partition), system_(&system) {}

  std::vector<linear::Signal> leap(const plan::Leg& leg, int level, std::span<const double> times,
                                   double* state, const std::function<bool()>& goes_on) override {
    if (leg.waits()) {
      if (!wait_) {
        wait_ = make_wait(world_, *plan_, *partition_, *system_,
                          {system_->slice().history(), leg.wait_end, leg.rules.at(level).nodes},
                          goes_on);
      }
      return wait_->leap(leg, level, times, state, goes_on);
    }
    wait_.reset();
    if (const int nodes = leg.rules.at(level).nodes; nodes != nodes_) {
      work_.emplace(world_, *plan_, *partition_, *system_, nodes_ = nodes);
    }
    const Window window(leg, level, times);
    const std::vector<System::Column>& columns = system_->columns();
    std::vector<linear::Signal> signals(times.size() * columns.size());
    work_->advance({.window = &window,
                    .state = state,
                    .signal = [&](const System::Column& column, int sample) -> linear::Signal& {
                      return signals[sample * columns.size() + (&column - columns.data())];
                    },
                    .goes_on = goes_on});
    return signals;
  }

  Vector initial_state() override { return system_->initial_state(); }

 private:
  Communicator world_;
  const Plan* plan_;
  const Partition* partition_;
  System* system_;
  int nodes_ = 0;
  std::optional<WindowWork> work_;
  std::unique_ptr<Leaper> wait_;
};

}  // namespace

std::unique_ptr<Leaper> make_windows(const Communicator& world, const Plan& plan,
                                     const Partition& partition, System& system) {
  return std::make_unique<Windows>(world, plan, partition, system);
}

}  // namespace tartini::parallel
