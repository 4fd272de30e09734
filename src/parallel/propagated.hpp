#pragma once

#include "parallel/window_columns.hpp"
#include "spectral/propagator.hpp"

namespace tartini::parallel {

/// Columns that go through the equal windows of a static background by their propagators.
class Propagated {
 public:
  /// The plan must outlive it.
  Propagated(const Plan& plan, const std::vector<bool>& kinked,
             const std::vector<const System::Column*>& columns);

  /// As Singles::advance. The first call builds the propagators.
  void advance(const Passage& passage, const AtNode& at_node = {});

 private:
  /// The columns that share one.
  struct Kind {
    std::vector<const System::Column*> columns;
    std::optional<spectral::Propagator> propagator;
  };

  [[nodiscard]] spectral::Propagator propagator_of(const System::Column& column,
                                                   const Window& window) const;
  static void advance_kind(const Kind& kind, const Passage& passage, const AtNode& at_node);

  const Plan* plan_;
  std::map<std::pair<Multipole, bool>, Kind> kinds_;  // by whether they have a kink, too
};

}  // namespace tartini::parallel
