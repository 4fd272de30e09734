#include "tartini/parallel/resolution.hpp"

namespace tartini::parallel {

linear::Resolution choose_resolution(const linear::History&, const Plan&, double) {
  return {32, 44, 1};
}

linear::Resolution coarser(const linear::Resolution& resolution) {
  const auto fewer = [](int nodes) { return nodes - std::max(2, nodes / 9); };
  return {fewer(resolution.interior), fewer(resolution.exterior), resolution.stretch};
}

}  // namespace tartini::parallel
