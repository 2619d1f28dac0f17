#include "detail/Stroma_Space.hpp"

namespace Stroma::detail {

std::vector<bool> thinnedRegions(const Equations& equations) {
  std::vector<bool> isThinned;
  for (std::size_t region = 0; region < equations[0].materials.size(); ++region) {
    bool stores = false;
    bool flows = false;
    for (const Coefficients& field : equations) {
      const Material& material = field.materials[region];
      stores = stores || !material.storage.isAffine();
      flows = flows || material.flows() || material.hasFlux();
    }
    isThinned.push_back(equations.isConservative && stores && !flows);
  }
  return isThinned;
}

}  // namespace Stroma::detail
