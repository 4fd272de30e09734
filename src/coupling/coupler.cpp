#include "tartini/coupling/coupler.hpp"

#include "tartini/coupling/sources.hpp"

namespace tartini::coupling {

std::unique_ptr<Coupler> Coupler::make(Workspace& workspace, const Triple& triple) {
  return std::make_unique<Sources>(workspace, triple);
}

}  // namespace tartini::coupling
