#include "detail/Stroma_Tables.hpp"

#include <algorithm>
#include <map>
#include <utility>

#include "detail/Stroma_Legendre.hpp"
#include "detail/Stroma_Threads.hpp"

namespace Stroma::detail {
namespace {

/// Each caller has its own lambda type, and so its own store. A thread's own index spares it the
/// lock.
template <class Key, class Make>
const auto& remembered(const Key& key, Make make) {
  using Value = decltype(make());
  static Memo<Key, Value> known;
  thread_local std::map<Key, const Value*> index;
  const Value*& value = index[key];
  if (value == nullptr) value = &known(key, make);
  return *value;
}

}  // namespace

const Quadrature& gaussRule(int points, int modes) {
  return remembered(std::pair(points, modes), [=] { return Quadrature(points, modes); });
}

const SobolevGrams& sobolevGrams(int mostModes) {
  const int modes = (mostModes + 7) / 8 * 8;
  return remembered(modes, [=] { return SobolevGrams(modes); });
}

ModeTables::ModeTables(int modes, std::vector<double> reference) : points(std::move(reference)) {
  tables[0] = legendreTable(modes, points);
  tables[1] = innerProducts(firstDerivative(modes), tables[0]);
  tables[2] = innerProducts(secondDerivative(modes), tables[0]);
  for (int order = 0; order < 3; ++order) transposed[order] = tables[order].transpose();
  stacked.resize(3 * tables[0].cols(), modes);
  stacked << transposed[0], transposed[1], transposed[2];
}

const ModeTables& atGaussNodes(int modes) {
  return remembered(modes, [=] { return ModeTables(modes, gaussRule(modes, modes).nodes); });
}

const NodalRule& nodalRule(int modes, bool isThinned) {
  return remembered(std::pair(modes, isThinned), [=] {
    Quadrature rule(modes, modes);
    if (isThinned) {
      const Quadrature inner(modes - 2, modes - 2);
      std::copy(inner.nodes.begin(), inner.nodes.end(), rule.nodes.begin() + 1);
      entries(rule.weights) << 0, entries(inner.weights), 0;
      rule.evaluation = legendreTable(modes, rule.nodes);
      rule.projection.setZero();
      rule.projection.block(1, 0, modes - 2, modes - 2) = inner.projection;
    }
    return NodalRule{rule, {modes, rule.nodes}};
  });
}

const ModeTables& atChebyshevPoints(int modes, double extent) {
  return remembered(std::pair(modes, extent), [=] {
    std::vector<double> points = chebyshevPoints(2 * modes);
    entries(points) *= extent;
    return ModeTables(modes, points);
  });
}

}  // namespace Stroma::detail
