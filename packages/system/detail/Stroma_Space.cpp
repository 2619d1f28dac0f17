#include "detail/Stroma_Space.hpp"

namespace Stroma::detail {

long long unknownsOf(const Equations& equations, const Mesh& mesh) {
  long long count = equations.size() * mesh.unknowns();
  for (long long number = 0; equations.domain().hasBorders() && number < mesh.elements();
       ++number) {
    const Cell cell = mesh.cells()[number];
    for (const Coefficients& field : equations)
      count -= field.materialOf(mesh.cells().patchwork(), cell.patch).isAbsent() ? cell.size() : 0;
  }
  return count;
}

std::vector<bool> thinnedRegions(const Equations& equations) {
  std::vector<bool> isThinned;
  for (std::size_t region = 0; region < equations[0].materials.size(); ++region) {
    bool stores = false;
    bool flows = false;
    for (const Coefficients& field : equations) {
      const Material& material = field.materials[region];
      stores = stores || !material.storage.isAffine();
      flows = flows || material.flows() || material.hasFlux() || !material.moves();
    }
    isThinned.push_back(equations.isConservative && stores && !flows);
  }
  return isThinned;
}

}  // namespace Stroma::detail
