#include "tartini/coupling/coupler.hpp"

#include "tartini/coupling/charge_sources.hpp"

namespace tartini::coupling {

std::unique_ptr<Coupler> Coupler::make(Workspace& workspace, const Triple& triple) {
  if (workspace.slice().layout(triple.daughter).holds_charge()) {
    return std::make_unique<ChargeSources>(workspace, triple);
  }
  return std::make_unique<Sources>(workspace, triple);
}

}  // namespace tartini::coupling
