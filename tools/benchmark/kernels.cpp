// Times the Runge-Kutta steps of a survey of a collapsing star at tolerance 1e-6, and their parts.

#include <benchmark/benchmark.h>

#include <ctime>

#include "tartini/background/evolve.hpp"
#include "tartini/parallel/evolution.hpp"
#include "tartini/parallel/resolution.hpp"
#include "tartini/parallel/schedule.hpp"

extern "C" void dgemm_(const char*, const char*, const int*, const int*, const int*, const double*,
                       const double*, const int*, const double*, const int*, const double*, double*,
                       const int*);

namespace {

using namespace tartini;
using angular::Multipole;
using angular::Parity;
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
  Stepper(parallel::Plan own_plan, const parallel::Communicator& world,
          Phase own_phase = Phase::whole, parallel::Stepping stepping = parallel::Stepping::fused)
      : plan(std::move(own_plan)),
        parts(parallel::partition(plan, world.size())),
        evolution(world, plan, parts, history(), grids(), stepping),
        phase(own_phase),
        time(history().segment(phase, 0).begin) {
    evolution.restore(
        phase, [](int /*column*/, std::span<double> values) { std::ranges::fill(values, 1e-9); });
    advance();
  }
  void advance() {
    evolution.advance(phase, time, time + step, 1);
    time += step;
  }

  parallel::Plan plan;
  parallel::Partition parts;
  parallel::Evolution evolution;
  Phase phase;
  double time;
};

/// Those of the daughters' sources and operators, without padding. The parents' are not counted.
double useful_operations(parallel::System& system) {
  double sum = system.source_operations();
  for (const parallel::System::Column& column : system.columns()) {
    const linear::Layout& layout = column.equations->layout();
    const int advected = system.slice().phase() != Phase::excised ? 0 : layout.mode.polar() ? 6 : 1;
    const int products = (layout.mode.polar() ? 9 : 3) + advected;
    const int at_a_node = layout.mode.polar() ? 170 : 55;
    sum += column.forcing < 0 ? 0
                              : (2 * products * layout.nodes + at_a_node) * layout.nodes +
                                    (4 * layout.exterior_nodes + 20) * layout.exterior_nodes;
  }
  return sum;
}

void survey_step(State& state) {
  Stepper stepper(survey_to(static_cast<int>(state.range(0))), parallel::Communicator::world());
  for ([[maybe_unused]] auto _ : state) {
    stepper.advance();
  }
  state.counters["triples"] = count(stepper.plan.couplings);
}

double processor_seconds(const auto& work) {
  const std::clock_t start = std::clock();
  work();
  return static_cast<double>(std::clock() - start) / CLOCKS_PER_SEC;
}

double median(std::vector<double> values) {
  std::ranges::sort(values);
  return values[values.size() / 2];
}

/// How many steps the survey takes in a phase.
double steps_in(const parallel::Plan& plan, Phase phase) {
  double steps = 0;
  for (const parallel::Leg& leg :
       parallel::make_schedule(history(), plan, std::array{grids()},
                               {.largest = parallel::accurate_step(history(), plan, 1e-6)},
                               parallel::choose_sampling(history(), plan, 1), 200)) {
    steps += leg.phase == phase ? leg.steps[0] : 0;
  }
  return steps;
}

/// Steps in turn with dgemm, so that a change in the machine's speed meets both. The arguments are
/// l_max and the phase.
void against_dgemm(State& state) {
  Stepper stepper(survey_to(static_cast<int>(state.range(0))), parallel::Communicator::self(),
                  static_cast<Phase>(state.range(1)));
  const int n = 1024;
  const double one = 1;
  const std::vector<double> a(square(n), 1e-3);
  std::vector<double> c(a.size());
  const double useful = 4 * useful_operations(stepper.evolution.system());
  std::vector<double> steps;
  std::vector<double> products;
  std::vector<double> shares;
  for ([[maybe_unused]] auto _ : state) {
    constexpr int repeats = 4;
    products.push_back(2 * cube(1.0 * n) / processor_seconds([&] {
                         dgemm_("N", "N", &n, &n, &n, &one, a.data(), &n, a.data(), &n, &one,
                                c.data(), &n);
                       }));
    steps.push_back(processor_seconds([&] {
                      for (int k = 0; k < repeats; ++k) {
                        stepper.advance();
                      }
                    }) /
                    repeats);
    shares.push_back(useful / steps.back() / products.back());
  }
  state.counters["triple"] = median(steps) / count(stepper.plan.couplings);
  state.counters["steps"] = steps_in(stepper.plan, stepper.phase);
  state.counters["dgemm"] = median(products);
  state.counters["useful"] = useful / median(steps);
  state.counters["share"] = median(shares);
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
        steppers.emplace_back(plan, parallel::Communicator::self(), Phase::whole,
                              parallel::Stepping::plain);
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

/// The table of costs in src/plan/costs.cpp, in microseconds for a step. The arguments say
/// whether hat, bar and the daughter are polar.
void costs(State& state) {
  using coupling::stages;
  using linear::BatchOperator;
  const auto mode = [&](int l, int k) {
    return Multipole{l, state.range(k) != 0 ? Parity::polar : Parity::axial};
  };
  angular::Triple triple = angular::make_triple(mode(3, 0), mode(6, 1), 8);
  triple = triple.daughter == mode(8, 2) ? triple : angular::make_triple(triple.hat, triple.bar, 9);
  linear::Slice slice(history(), Phase::whole, grids());
  coupling::Workspace workspace(slice);
  const coupling::Sources sources(workspace, triple);
  const auto of_hat = linear::Operator::make(slice, triple.hat);
  const auto of_bar = linear::Operator::make(slice, triple.bar);
  coupling::Parent hat(*of_hat, workspace.transfers());
  coupling::Parent bar(*of_bar, workspace.transfers());
  sources.announce(hat, bar);
  const linear::Domain& target = slice.domain(triple.daughter);
  coupling::StagedMonomials monomials(&workspace.monomials(target));
  coupling::StagedKernel::Programs programs;
  const coupling::StagedSources staged(sources, monomials, programs);
  coupling::StagedMonomials::Values values(monomials.size(), target.size());
  coupling::StagedParent staged_hat(hat);
  coupling::StagedParent staged_bar(bar);
  std::vector<linear::Slice> slices(coupling::instants, slice);
  const coupling::StagedSources::Setting setting{{{&slices[0], &slices[1], &slices[2]}}, &values};
  auto& batched = dynamic_cast<BatchOperator&>(*of_hat);
  std::vector<Rows> rows(BatchOperator::most_members, Rows(stages, 2 * batched.slopes_size()));
  std::vector<BatchOperator::Member> members;
  std::vector<coupling::StagedSources::Request> requests;
  Rows forcing(stages, linear::ForcingLayout(slice.layout(triple.daughter)).size);
  for (Rows& own : rows) {
    members.push_back({own[0], own[1], own[2]});
    requests.push_back({&staged, &staged_hat, &staged_bar, 1, &forcing});
  }
  const auto measure = [&](const char* name, int items, const auto& work) {
    constexpr int repeats = 400;
    state.counters[name] = 1e6 / (repeats * items) * processor_seconds([&] {
                             for (int k = 0; k < repeats; ++k) {
                               work(k);
                             }
                           });
  };
  const auto step_parent = [&](int) {
    for (int stage = 0; stage < stages; ++stage) {
      hat.update(rows[0][0]);
      of_hat->rate(rows[0][0], nullptr, rows[0][3]);
      staged_hat.record(stage);
    }
  };
  for ([[maybe_unused]] auto _ : state) {
    measure("grid", 1, [&](int k) {
      slices[1].set_time(1 + step * k);
      slices[2].set_time(1 + step * (k + 0.5));
      monomials.evaluate(triple.daughter, setting.step, values);
    });
    measure("parent", 1, step_parent);
    measure("parent+interpolation", 1, [&](int k) {
      step_parent(k);
      staged_hat.on(target, triple.daughter, setting.step);
    });
    measure("sources", count(requests),
            [&](int) { coupling::StagedSources::evaluate(setting, requests); });
    measure("equations", count(members), [&](int) {
      for (int stage = 0; stage < stages; ++stage) {
        batched.differentiate(members);
        for (const BatchOperator::Member& member : members) {
          batched.finish_rate(member, rows[0][3]);
        }
      }
    });
  }
}

BENCHMARK(against_dgemm)->ArgsProduct({{8}, {0, 1, 2}})->Iterations(21);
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
