#include "parallel/propagated.hpp"

#include "parallel/forcing.hpp"

namespace tartini::parallel {
namespace {

/// The drives of a daughter at the nodes, one in each column.
Matrix drives_at_nodes(const Passage& passage, const System::Column& column) {
  const int n = column.equations->layout().size();
  const Vector zero = Vector::Zero(n);
  Matrix drives(n, count(passage.window->nodes));
  for (int node = 0; node < drives.cols(); ++node) {
    const double* forcing = passage.forcing_at(column, node);
    column.equations->rate(zero.data(), forcing, &drives(0, node));
    passage.add_forced_signal(column, node, column.equations->signal(zero.data(), forcing));
  }
  return drives;
}

}  // namespace

Propagated::Propagated(const Plan& plan, const std::vector<bool>& kinked,
                       const std::vector<const System::Column*>& columns)
    : plan_(&plan) {
  for (const System::Column* column : columns) {
    kinds_[{column->equations->mode(), column->equations->slice().has_star() && kinked[column->id]}]
        .columns.push_back(column);
  }
}

spectral::Propagator Propagated::propagator_of(const System::Column& column,
                                               const Window& window) const {
  linear::Operator& equations = *column.equations;
  const int n = equations.layout().size();
  std::optional<Dissipation> dissipation;
  if (System::Column alone = column; plan_->dissipates && equations.slice().has_star()) {
    alone.state = 0;
    dissipation.emplace(equations.slice(), *plan_, std::span(&alone, 1));
  }
  const auto apply = [&](const Vector& state) {
    Vector rate = equations.rate(state);
    if (dissipation) {
      dissipation->add_rate(window.times.front(), state.data(), rate.data());
    }
    return rate;
  };
  Matrix probes(2, n);
  for (int j = 0; j < n; ++j) {
    const Vector unit = Vector::Unit(n, j);
    const auto [strain, news] = equations.signal(unit.data(), nullptr);
    probes.col(j) << strain, news;
  }
  const double radius = plan::spectral_radius(equations);  // NaN if all rates vanish
  return spectral::Propagator({n, apply, radius > 0 ? radius : 1 / window.length, window.length,
                               column.forcing < 0 ? 0 : count(window.nodes), probes,
                               count(window.samples)});
}

void Propagated::advance_kind(const Kind& kind, const Passage& passage, const AtNode& at_node) {
  const Window& window = *passage.window;
  const Eigen::Index n = kind.columns.front()->equations->layout().size();
  const int terms = kind.columns.front()->forcing < 0 ? 0 : count(window.nodes);
  Matrix starts(n * (1 + terms), count(kind.columns));
  for (int k = 0; k < count(kind.columns); ++k) {
    starts.col(k).head(n) = Eigen::Map<const Vector>(passage.state + kind.columns[k]->state, n);
    if (terms > 0) {
      const Matrix drives = drives_at_nodes(passage, *kind.columns[k]);
      starts.col(k).tail(n * terms).setZero();
      for (int term = 0; term < terms; ++term) {
        for (int node = 0; node < terms; ++node) {
          add_multiple(window.to_legendre(term, node), &drives(0, node), static_cast<int>(n),
                       &starts((1 + term) * n, k));
        }
      }
    }
  }
  const Matrix ends = kind.propagator->advance(starts);
  for (int node = 0; node < count(window.nodes) && at_node; ++node) {
    const int ticks = window.nodes[node].step - (node > 0 ? window.nodes[node - 1].step : 0);
    starts =
        node + 1 < count(window.nodes) ? kind.propagator->after(ticks, starts) : ends.topRows(n);
    for (int k = 0; k < count(kind.columns); ++k) {
      at_node(*kind.columns[k], node, &starts(0, k));
    }
  }
  for (int k = 0; k < count(kind.columns); ++k) {
    std::copy_n(&ends(0, k), n, passage.state + kind.columns[k]->state);
    for (int sample = 0; sample < count(window.samples); ++sample) {
      linear::Signal& signal = passage.signal(*kind.columns[k], sample);
      signal.strain += ends(n + 2 * sample, k);
      signal.news += ends(n + 2 * sample + 1, k);
    }
  }
}

void Propagated::advance(const Passage& passage, const AtNode& at_node) {
  for (auto& [key, kind] : kinds_) {
    if (!passage.goes_on()) {
      return;
    }
    if (!kind.propagator) {
      kind.propagator = propagator_of(*kind.columns.front(), *passage.window);
    }
    advance_kind(kind, passage, at_node);
  }
}

}  // namespace tartini::parallel
