#include "detail/Stroma_Stability.hpp"

#include <algorithm>
#include <cmath>

#include "detail/Stroma_Collective.hpp"

namespace Stroma::detail {

Stability::Stability(const Krylov& krylov) {
  const Form& form = krylov.form();
  const Layout& layout = form.layout();
  std::vector<double> z(layout.localSize());
  for (const Element& element : layout.elements())
    z[element.offset] = form.terms()[element].scales.area / 2;
  krylov.correct(z, {1e-2, 0, 200});

  const double diameter = layout.patchwork().diameter();
  std::vector<double> sums(2);  // ∫z, which is J(z), and its natural cost
  for (const Element& element : layout.elements()) {
    const ElementScales& scales = form.terms()[element].scales;
    const double mean = z[element.offset] / 2;
    sums[0] += scales.area * mean;
    sums[1] += scales.area * mean * mean *
               (scales.reaction + (scales.speed() + scales.diffusion / diameter) / diameter);
  }
  sumOverRanks(layout.comm(), sums);
  compliance = sums[0];
  amplification = sums[0] > 0 ? std::sqrt(sums[1] / sums[0]) : HUGE_VAL;
}

bool Stability::isInDoubt(const Form& form) {
  const std::vector<Material>& materials = form.coefficients().materials;
  return form.coefficients().flows() ||
         std::any_of(materials.begin(), materials.end(), [](const Material& material) {
           return material.isOwn || !material.diffusion.constant();
         });
}

}  // namespace Stroma::detail
