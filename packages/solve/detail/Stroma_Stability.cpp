#include "detail/Stroma_Stability.hpp"

#include <algorithm>
#include <cmath>

#include "detail/Stroma_Collective.hpp"
#include "detail/Stroma_Deflation.hpp"

namespace Stroma::detail {

namespace {

/// Only the size and the sign of z matter.
const Stopping roughly{1e-2, 0, 200};
/// On a coarse mesh the mean of a positive z on an element may fall this far below 0, as a share
/// of its largest.
constexpr double undershoot = 0.05;

}  // namespace

Stability::Stability(const Krylov& krylov) {
  const Form& form = krylov.form();
  const Layout& layout = form.layout();
  std::vector<double> load(form.size());
  for (int field = 0; field < form.fields(); ++field) {
    // Unequal weights, as a difference of two fields may be what nothing holds.
    for (const Element& element : layout.elements())
      load[form.offsetOf(field) + element.offset] =
          form.terms(field)[element].scales.area / 2 * form.equations().genericShare(field) /
          form.sizes()[field] * largestMagnitude(form.sizes());
  }
  Residual r{load, std::vector<double>(form.fields() * layout.elements().size())};
  krylov.correct(r, roughly);
  const std::vector<double>& z = r.values;

  const double diameter = layout.patchwork().diameter();
  std::vector<double> sums{dot(load.data(), z.data(), z.size()),
                           0};  // ∫z, which is J(z), and its natural cost
  for (int field = 0; field < form.fields(); ++field) {
    for (const Element& element : layout.elements()) {
      const ElementScales& scales = form.terms(field)[element].scales;
      const double mean = z[form.offsetOf(field) + element.offset] / 2 / form.terms(field).unit();
      // Among several fields, a reaction or a flow may act in one direction alone.
      const double rate = form.fields() > 1 ? 0 : scales.reaction + scales.speed() / diameter;
      sums[1] += scales.area * mean * mean * scales.thinness() *
                 (rate + scales.diffusion / (diameter * diameter));
    }
  }
  sumOverRanks(layout.comm(), sums);
  compliance = sums[0];
  // Where the balances alone fix the mean of every element, z is round-off of either sign.
  amplification = sums[0] > 0 ? std::sqrt(sums[1] / sums[0]) : sums[1] <= -sums[0] ? 0 : HUGE_VAL;
}

bool Stability::isInDoubt(const Form& form) {
  // With unknowns, as at a fold, it is they that hold what the fields' equations do not.
  if (form.equations().unknowns() > 0 || form.equations().flow()) return false;
  const std::vector<Material>& materials = form.coefficients(0).materials;
  return !form.equations().isScalar() || form.equations().flows() ||
         form.terms(0).steepestFall() > 0 ||
         std::any_of(materials.begin(), materials.end(), [](const Material& material) {
           return material.isOwn || !material.diffusion.constant();
         });
}

bool isStable(const Krylov& krylov, std::vector<Loads> loads) {
  const Form& form = krylov.form();
  if (form.equations().isScalar() && form.terms(0).steepestFall() == 0) return true;
  for (Input& source : loads[0].sources) source = {1.0, source.parameter()};
  for (WallData& wall : loads[0].walls) wall = {{0.0, wall.value.parameter()}};
  const std::vector<double> zeros(form.size());
  const auto correct = [&](Residual& r) { krylov.correct(r, roughly); };
  Residual r = krylov.residualOf(form, zeros.data(), form.project(loads), Laws::Linearised);
  correct(r);
  std::vector<double>& z = r.values;
  Deflation(form, loads, correct).settle(zeros, z, Laws::Linearised);
  std::vector<double> extremes(2);  // of −z and of z
  for (const Element& element : form.layout().elements()) {
    extremes[0] = std::max(extremes[0], -z[element.offset]);
    extremes[1] = std::max(extremes[1], z[element.offset]);
  }
  maxOverRanks(form.layout().comm(), extremes);
  return extremes[0] < undershoot * extremes[1];
}

}  // namespace Stroma::detail
