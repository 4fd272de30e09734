#include "background/rougher.hpp"

#include <map>

#include "tartini/support/linear_algebra.hpp"

namespace tartini::background {
namespace {

/// One term alone may be small by accident.
constexpr int terms_in_space = 2;

/// From values at the nodes to the part of them that the last terms of their series make.
Matrix last_terms(const Matrix& to_spectrum, int terms) {
  const Eigen::Index n = to_spectrum.rows();
  return Factorisation<double>(to_spectrum).solve(Matrix::Identity(n, n).rightCols(terms)) *
         to_spectrum.bottomRows(terms);
}

}  // namespace

History rougher(History history) {
  const spectral::Interpolant times(spectral::chebyshev_lobatto_nodes(times_per_segment));
  const Matrix in_time = last_terms(times.to_chebyshev(), 1).transpose();
  std::map<std::tuple<Phase, int, int>, Matrix> in_space;  // by the nodes and the central power
  for (Segment& segment : history.segments) {
    for (int k = 0; k < quantities && segment.nodes > 0; ++k) {
      const int power = central_power(static_cast<Quantity>(k));
      Matrix& last = in_space[{segment.phase, segment.nodes, power}];
      if (last.size() == 0) {
        last = segment.grid().by_layers([&](const spectral::Grid& part, int /*layer*/) {
          return last_terms(part.to_spectrum(power), terms_in_space);
        });
      }
      auto values = segment.fields.middleRows(Eigen::Index{k} * segment.nodes, segment.nodes);
      values -= last * values;
    }
    if (!segment.is_static()) {
      segment.fields -= segment.fields * in_time;
    }
  }
  if (history.rest) {
    history.rest = std::make_shared<History>(rougher(*history.rest));
  }
  return history;
}

}  // namespace tartini::background
