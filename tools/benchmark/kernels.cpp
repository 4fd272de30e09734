// Times the steps of a survey of a collapsing star at tolerance 1e-6, and their parts.

#include <benchmark/benchmark.h>

#include <chrono>

#include "tartini/background/evolve.hpp"
#include "tartini/parallel/evolution.hpp"
#include "tartini/parallel/resolution.hpp"

extern "C" void dgemm_(const char*, const char*, const int*, const int*, const int*, const double*,
                       const double*, const int*, const double*, const int*, const double*, double*,
                       const int*);

namespace {

using namespace tartini;
using angular::Multipole;
using angular::Parity;
using benchmark::Counter;
using benchmark::State;
using linear::Phase;

constexpr double step = 1e-3;

const linear::History& history() {
  static const linear::History once = [] {
    const eos::BarotropePtr fluid = eos::polytrope(100, 2);
    const background::Tov tov(fluid, fluid->solve(&eos::State::rest_density, 4e-3));
    return background::evolve(background::tov_star(tov, {}, {.radial_velocity = -0.02}), 200, 1e-6);
  }();
  return once;
}

parallel::Plan survey_to(int l_max) {
  parallel::Survey survey;
  for (int l = 2; l <= l_max; ++l) {
    survey.parents.insert(survey.parents.end(), {{{l, Parity::polar}}, {{l, Parity::axial}}});
  }
  return parallel::plan_survey(survey);
}

linear::Resolution grids() { return parallel::choose_resolution(history(), survey_to(8), 1e-6); }

/// An evolution whose state is arbitrary, since the time of a step does not depend on it.
struct Stepper {
  Stepper(parallel::Plan own_plan, const parallel::Communicator& world)
      : plan(std::move(own_plan)),
        parts(parallel::partition(plan, world.size())),
        evolution(world, plan, parts, history(), grids()) {
    evolution.restore(Phase::whole, [](int /*column*/, std::span<double> values) {
      std::ranges::fill(values, 1e-9);
    });
    advance();
  }
  void advance() {
    evolution.advance(Phase::whole, time, time + step, 1);
    time += step;
  }

  parallel::Plan plan;
  parallel::Partition parts;
  parallel::Evolution evolution;
  double time = 1;
};

/// Those of the daughters' sources and operators, without padding. The parents' are not counted.
double useful_operations(parallel::System& system) {
  double sum = system.source_operations();
  for (const parallel::System::Column& column : system.columns()) {
    const linear::Layout& layout = column.equations->layout();
    const int products = layout.mode.polar() ? 9 : 3;
    const int at_a_node = layout.mode.polar() ? 170 : 55;
    sum += column.forcing < 0 ? 0
                              : (2 * products * layout.nodes + at_a_node) * layout.nodes +
                                    (4 * layout.exterior_nodes + 20) * layout.exterior_nodes;
  }
  return sum;
}

void matrix_product(State& state) {
  const int n = 1024;
  const double one = 1;
  const std::vector<double> a(square(n), 1e-3);
  std::vector<double> c(a.size());
  for ([[maybe_unused]] auto _ : state) {
    dgemm_("N", "N", &n, &n, &n, &one, a.data(), &n, a.data(), &n, &one, c.data(), &n);
  }
  state.counters["flops"] = Counter(2 * cube(1.0 * n), Counter::kIsIterationInvariantRate);
}

void survey_step(State& state) {
  Stepper stepper(survey_to(static_cast<int>(state.range(0))), parallel::Communicator::world());
  for ([[maybe_unused]] auto _ : state) {
    stepper.advance();
  }
  state.counters["triples"] = count(stepper.plan.couplings);
  state.counters["flops"] = Counter(4 * useful_operations(stepper.evolution.system()),
                                    Counter::kIsIterationInvariantRate);
}

void survey_sample(State& state) {
  Stepper stepper(survey_to(8), parallel::Communicator::self());
  for ([[maybe_unused]] auto _ : state) {
    stepper.evolution.system().observe(stepper.time, stepper.evolution.state().data());
  }
}

/// Every 23rd triple of the survey, each with its own parents. They take their steps in turn, so
/// each has the cache to itself.
void one_triple_at_a_time(State& state) {
  constexpr int stride = 23;
  const parallel::Plan whole = survey_to(8);
  std::deque<Stepper> steppers;
  for (int k = 0; k < count(whole.couplings); k += stride) {
    const auto [hat, bar, daughter] = whole.couplings[k].triple;
    parallel::Survey alone{{{hat}, {bar}}, daughter.l, daughter.l};
    parallel::Plan plan = parallel::plan_survey(alone);
    for (alone.shards = plan.survey_rows;
         alone.shard < alone.shards && !whole.couplings[k].terms.empty(); ++alone.shard) {
      if (plan = parallel::plan_survey(alone);
          plan.couplings.front().triple == whole.couplings[k].triple) {
        steppers.emplace_back(plan, parallel::Communicator::self());
      }
    }
  }
  for ([[maybe_unused]] auto _ : state) {
    for (Stepper& stepper : steppers) {
      for (int k = 0; k < stride; ++k) {
        stepper.advance();
      }
    }
  }
}

/// The table of costs in src/parallel/partition.cpp. The arguments say whether hat, bar and the
/// daughter are polar.
void costs(State& state) {
  const auto mode = [&](int l, int k) {
    return Multipole{l, state.range(k) != 0 ? Parity::polar : Parity::axial};
  };
  angular::Triple triple = angular::make_triple(mode(3, 0), mode(6, 1), 8);
  triple = triple.daughter == mode(8, 2) ? triple : angular::make_triple(triple.hat, triple.bar, 9);
  linear::Slice slice(history(), Phase::whole, grids());
  coupling::Workspace workspace(slice);
  coupling::Sources sources(workspace, triple);
  const auto of_hat = linear::Operator::make(slice, triple.hat);
  const auto of_bar = linear::Operator::make(slice, triple.bar);
  coupling::Parent hat(*of_hat, workspace.transfers());
  coupling::Parent bar(*of_bar, workspace.transfers());
  sources.announce(hat, bar);
  Rows rows(3, linear::ForcingLayout(slice.layout({})).size);
  const auto measure = [&](const char* name, const auto& work) {
    constexpr int repeats = 2000;
    const auto start = std::chrono::steady_clock::now();
    for (int k = 0; k < repeats; ++k) {
      work(k);
    }
    state.counters[name] =
        std::chrono::duration<double, std::micro>(std::chrono::steady_clock::now() - start)
            .count() /
        repeats;
  };
  for ([[maybe_unused]] auto _ : state) {
    const linear::Domain& target = slice.domain(triple.daughter);
    const auto move_on = [&](int k) {  // two stages share a time
      slice.set_time(1 + step * (k - k % 2));
      workspace.update(slice.domain(triple.daughter));
    };
    measure("equations", [&](int) { of_hat->rate(rows[0], nullptr, rows[1]); });
    measure("jets", [&](int) { hat.update(rows[0]); });
    measure("jets+interpolation", [&](int) {
      hat.update(rows[0]);
      hat.on(target);
    });
    measure("grid", move_on);
    measure("grid+sources", [&](int k) {
      move_on(k);
      sources.evaluate(hat, bar, coupling::Sources::Detail::rates, 1, rows[2]);
    });
  }
}

BENCHMARK(matrix_product);
// Ranks must agree on the number of steps.
BENCHMARK(survey_step)->Arg(8)->Iterations(150)->UseRealTime();
BENCHMARK(survey_step)->Arg(18)->Iterations(15)->UseRealTime();
BENCHMARK(survey_sample);
BENCHMARK(one_triple_at_a_time)->MinTime(1);
BENCHMARK(costs)->ArgsProduct({{0, 1}, {0, 1}, {0, 1}})->Iterations(1);

}  // namespace

int main(int argc, char** argv) {
  const parallel::Session session;
  if (!parallel::Communicator::world().is_root() &&
      std::freopen("/dev/null", "w", stdout) == nullptr) {
    return 1;
  }
  benchmark::Initialize(&argc, argv);
  benchmark::RunSpecifiedBenchmarks();
}
