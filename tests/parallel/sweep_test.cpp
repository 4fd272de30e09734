// The fused steps against the plain ones, which take one triple at a time.

#include <gtest/gtest.h>

#include "tartini/background/evolve.hpp"
#include "tartini/parallel/evolution.hpp"
#include "tartini/support/registers.hpp"

namespace tartini::parallel {
namespace {

using linear::Phase;

constexpr linear::Resolution sweep_grids{19, 21};  // neither fills its last register

linear::History polytrope_history(double gamma, double density, double velocity, double end) {
  const eos::BarotropePtr fluid = eos::polytrope(gamma == 2 ? 100 : 20, gamma);
  const background::Tov tov(fluid, fluid->solve(&eos::State::rest_density, density));
  return background::evolve(background::tov_star(tov, {}, {.radial_velocity = velocity}), end,
                            1e-4);
}

/// Every parity of l = 2 to `l_max`.
Survey all_parents(int l_max, const linear::Shape& shape = {}) {
  Survey survey;
  for (int l = 2; l <= l_max; ++l) {
    for (const auto parity : {angular::Parity::polar, angular::Parity::axial}) {
      survey.parents.push_back({.mode = {l, parity}, .shape = shape});
    }
  }
  return survey;
}

/// What a few steps add to each column. They start from smooth fields that solve no equation, so
/// that no term of a source vanishes, and from daughters at zero, so that all of them is forced.
std::vector<Vector> changes(const Plan& plan, const linear::History& history, Phase phase,
                            Stepping stepping, Instructions instructions) {
  static const Session session;
  chosen_instructions() = instructions;
  const Partition parts = partition(plan, 1);
  Evolution evolution(Communicator::self(), plan, parts, history, sweep_grids, stepping);
  evolution.restore(phase, [](int, std::span<double> values) { std::ranges::fill(values, 0); });
  for (const System::Column& column : evolution.system().columns()) {
    const linear::Layout& layout = column.equations->layout();
    if (column.forcing >= 0) {
      continue;
    }
    auto state = evolution.state().segment(column.state, layout.size());
    for (int k = 0; k < layout.fields() && layout.nodes > 0; ++k) {
      const spectral::Grid& grid = column.equations->domain().grid();
      state.segment(k * layout.nodes, layout.nodes) =
          grid.envelope(layout.central_power(layout.field(k))) *
          (grid.x().square() + k + column.id).cos();
    }
    if (layout.exterior_nodes > 0) {
      const Array sigma = evolution.system().slice().exterior().array(linear::Exterior::sigma);
      state.segment(layout.Z(), layout.exterior_nodes) = (sigma + column.id).sin();
      state.segment(layout.A(), layout.exterior_nodes) = (sigma - column.id).cos();
    }
    state[layout.scalar()] = 1;
  }
  const Vector before = evolution.state();
  const double begin = history.segment(phase, 0).begin;
  evolution.advance(phase, begin, begin + 0.02, 2);
  chosen_instructions() = best_instructions();
  std::vector<Vector> result;
  for (const System::Column& column : evolution.system().columns()) {
    result.emplace_back(
        (evolution.state() - before).segment(column.state, column.equations->layout().size()));
  }
  return result;
}

/// With each set of instructions that this processor has, against plain steps with scalar matrices.
void expect_fused_equals_plain(const Plan& plan, const linear::History& history, Phase phase) {
  const auto plain = changes(plan, history, phase, Stepping::plain, Instructions::scalar);
  for (int set = 0; set <= static_cast<int>(best_instructions()); ++set) {
    const auto fused =
        changes(plan, history, phase, Stepping::fused, static_cast<Instructions>(set));
    ASSERT_EQ(fused.size(), plan.columns.size());
    for (int k = 0; k < count(plain); ++k) {
      ASSERT_TRUE(plan.columns[k].parent >= 0 || plain[k].norm() > 0) << "column " << k;
      ASSERT_LE((fused[k] - plain[k]).norm(), 1e-11 * plain[k].norm())
          << "column " << k << ", instructions " << set << ", phase " << static_cast<int>(phase);
    }
  }
}

TEST(Sweep, EqualsThePlainStepsInEveryPhaseOfACollapse) {
  const linear::History history = polytrope_history(2, 4e-3, -0.02, 200);
  for (const Phase phase : {Phase::whole, Phase::excised, Phase::vacuum}) {
    expect_fused_equals_plain(plan_survey(all_parents(4)), history, phase);
  }
}

TEST(Sweep, EqualsThePlainStepsWhereTheSurfaceIsRough) {
  const linear::History history = polytrope_history(1.8, 1e-3, -0.01, 1);
  ASSERT_NE(history.rough_exponent(), 0);
  expect_fused_equals_plain(plan_survey(all_parents(3)), history, Phase::whole);
}

TEST(Sweep, EqualsThePlainStepsForComplexParentsAndRotationOnAStaticStar) {
  Survey survey = all_parents(3, {.kind = linear::Shape::Kind::eigenmode});
  survey.parents.push_back(
      {.mode = {1, angular::Parity::axial}, .shape = {.kind = linear::Shape::Kind::rotation}});
  const Plan plan = plan_survey(survey);
  expect_fused_equals_plain(plan, polytrope_history(2, 1.28e-3, 0, 1), Phase::whole);
}

TEST(Sweep, EqualsThePlainStepsBesideTheNonRadiativeModes) {
  Survey survey = all_parents(2);
  survey.parents.insert(survey.parents.end(),
                        {{{0, angular::Parity::polar}}, {{1, angular::Parity::polar}}});
  survey.daughter_l_min = 0;
  expect_fused_equals_plain(plan_survey(survey), polytrope_history(1.8, 1e-3, -0.01, 1),
                            Phase::whole);
}

TEST(Sweep, LeavesTheDaughtersOfARunToFusedStepsThatEqualThePlainOnes) {
  const Plan plan = plan_run(
      {{{2, angular::Parity::polar}, 2, 1}, {{3, angular::Parity::axial}, 1, Complex(1, 2)}}, true);
  expect_fused_equals_plain(plan, polytrope_history(2, 4e-3, -0.02, 1), Phase::whole);
}

}  // namespace
}  // namespace tartini::parallel
