#include "detail/Stroma_NearNullSpace.hpp"

#include <algorithm>
#include <boost/pending/disjoint_sets.hpp>
#include <cmath>
#include <cstring>
#include <map>

#include "Stroma_Error.hpp"
#include "detail/Stroma_Collective.hpp"
#include "detail/Stroma_Halo.hpp"
#include "detail/Stroma_TermTable.hpp"

namespace Stroma::detail {
namespace {

constexpr double leastContrast = 100;     ///< of ν, across the shore of an island
constexpr double weakHold = 2e-3;         ///< of the stiffness
constexpr std::size_t mostIslands = 200;  ///< each costs a solve and two vectors

/// What holds the level of an island or a part.
struct Hold {
  double walls = 0;    ///< Dirichlet ones, and elements in which the field does not move
  double betters = 0;  ///< faces with a far better conductor
  double sink = 0;     ///< ∫a + ∮να
  double shore = 0;    ///< the conductance into far poorer ones
  double kinetics =
      0;  ///< elements and walls with a nonlinear term, whose slope may vanish for now
  double area = 0;
  double conduction = 0;  ///< ∫ν
};
constexpr std::size_t sizeOfHold = sizeof(Hold) / sizeof(double);

std::vector<Hold> holdsOf(const std::vector<int>& islands, std::size_t count,
                          const Coefficients& coefficients, const Layout& layout,
                          const TermTable& terms) {
  const auto islandOf = [&](long long cell) { return islands.empty() ? 0 : islands[cell]; };
  std::vector<std::array<double, 2>> own;  // ν, and the inverse of the depth behind the face
  for (const Element& element : islands.empty() ? std::vector<Element>() : layout.elements()) {
    const ElementScales& scales = terms[element].scales;
    own.resize(
        element.endLink,
        {scales.diffusion,
         std::max(std::sqrt((scales.reaction + scales.speed() / layout.patchwork().diameter()) /
                            scales.diffusion),
                  1 / layout.patchwork().diameter())});
  }
  const auto across = count > 1 ? swapAcross(layout, own) : own;
  std::vector<Hold> holds(count);
  for (const Element& element : layout.elements()) {
    Hold& hold = holds[islandOf(element.cell)];
    const ElementScales& scales = terms[element].scales;
    hold.walls += terms.materialOf(element).moves() ? 0 : 1;
    hold.area += scales.area;
    hold.kinetics += coefficients.materials[layout.regionOf(element)].kinetics ? 1 : 0;
    hold.sink += scales.area * scales.reaction;
    hold.conduction += scales.area * scales.diffusion;
    for (const Link& link : layout.linksOf(element)) {
      const EdgeTerm& edge = terms[link];
      hold.walls += edge.kind == EdgeTerm::Kind::Dirichlet ? 1 : 0;
      hold.sink += edge.area * edge.diffusion * edge.robin;
      hold.kinetics +=
          edge.isWalled() && !coefficients.walls[link.boundary].law.variables().empty() ? 1 : 0;
      if (edge.kind != EdgeTerm::Kind::Inner || islandOf(link.other) == islandOf(element.cell))
        continue;
      const auto [diffusion, rate] = across[link.number];
      hold.betters += diffusion > scales.diffusion && edge.resistance == nullptr ? 1 : 0;
      hold.shore += edge.area * std::min(diffusion * rate, edge.admittance);
    }
  }
  std::vector<double> sums(sizeOfHold * count);
  std::memcpy(sums.data(), holds.data(), count * sizeof(Hold));
  sumOverRanks(layout.comm(), sums);
  std::memcpy(static_cast<void*>(holds.data()), sums.data(), count * sizeof(Hold));
  return holds;
}

/// The largest cell of each island.
std::vector<double> largestCells(const std::vector<int>& islands, std::size_t count,
                                 const Layout& layout, const TermTable& terms) {
  std::vector<double> areas(count);
  std::vector<double> cells(count);
  const auto islandOf = [&](const Element& element) {
    return islands.empty() ? 0 : islands[element.cell];
  };
  for (const Element& element : layout.elements())
    areas[islandOf(element)] = std::max(areas[islandOf(element)], terms[element].scales.area);
  maxOverRanks(layout.comm(), areas);
  for (const Element& element : layout.elements()) {
    if (terms[element].scales.area == areas[islandOf(element)])
      cells[islandOf(element)] = static_cast<double>(element.cell);
  }
  maxOverRanks(layout.comm(), cells);
  return cells;
}

}  // namespace

NearNullSpace::NearNullSpace(const Equations& equations, const TermTable& terms) {
  const Coefficients& coefficients = terms.coefficients();
  const Layout& layout = terms.layout();
  collectively(layout.comm(), [&] { findIslands(coefficients, layout.cells()); });
  const std::vector<Hold> holds = holdsOf(islands_, partOf_.size(), coefficients, layout, terms);
  const double square = std::pow(layout.patchwork().diameter(), 2);
  const bool mayPin = equations.pinsLevel;
  std::map<int, std::vector<int>> parts;
  for (int island = 0; island < static_cast<int>(holds.size()); ++island)
    parts[partOf_[island]].push_back(island);

  std::vector<ConstantMode> wholes;
  for (const auto& [part, islands] : parts) {
    Hold sum;
    double poorest = HUGE_VAL;
    int best = islands[0];
    for (const int island : islands) {
      const Hold& hold = holds[island];
      sum.walls += hold.walls;
      sum.sink += hold.sink;
      sum.kinetics += hold.kinetics;
      sum.area += hold.area;
      poorest = std::min(poorest, hold.conduction / hold.area);
      if (hold.conduction / hold.area > holds[best].conduction / holds[best].area) best = island;
    }
    const bool isSingular = sum.walls + sum.sink + sum.kinetics == 0;
    if (isSingular && (!mayPin || coefficients.flows())) {
      throw InputError(coefficients.given->list + "Boundary",
                       std::string("with a = 0 and no Dirichlet or Robin side the ") +
                           (coefficients.flows()
                                ? "problem is singular, and with a flow no rule picks one solution"
                                : "operator is singular") +
                           ". Give one side such a condition, or make the Reaction positive.");
    }
    if (!mayPin) continue;
    const bool floats = sum.walls == 0 && sum.sink < weakHold * sum.area * poorest / square;
    if (floats)
      wholes.push_back({true, part, isSingular, islands.size() == 1 && equations.size() == 1, best,
                        holds[best].conduction / square});
    for (const int island : islands) {
      const Hold& hold = holds[island];
      if (hold.walls + hold.betters == 0 &&
          hold.sink + hold.shore < weakHold * hold.conduction / square &&
          !(floats && island == best) && islands.size() > 1 && modes_.size() < mostIslands)
        modes_.push_back({false, island, false, false, island, hold.conduction / square});
    }
  }
  modes_.insert(modes_.end(), wholes.begin(), wholes.end());
  if (modes_.empty()) return;
  // So far they name the island to be pinned.
  const std::vector<double> cells = largestCells(islands_, holds.size(), layout, terms);
  for (ConstantMode& mode : modes_) mode.pinned = static_cast<long long>(cells[mode.pinned]);
}

const ConstantMode* NearNullSpace::of(long long cell) const {
  const auto found = std::find_if(modes_.begin(), modes_.end(),
                                  [&](const ConstantMode& mode) { return holds(mode, cell); });
  return found == modes_.end() ? nullptr : &*found;
}

void NearNullSpace::findIslands(const Coefficients& coefficients, const Cells& cells) {
  const Patchwork& patchwork = cells.patchwork();
  if (patchwork.parents() == 1 && coefficients.materialOf(patchwork, 0).diffusion.constant())
    return;
  std::vector<double> diffusions;
  std::vector<bool> moves;
  for (long long number = 0; number < cells.count(); ++number) {
    const Cell cell = cells[number];
    const Input& diffusion = coefficients.materialOf(patchwork, cell.patch).diffusion;
    moves.push_back(coefficients.materialOf(patchwork, cell.patch).moves());
    diffusions.push_back(diffusion.constant() ? *diffusion.constant()
                                              : diffusion.at(patchwork.pointAt(cell.centre())));
  }
  boost::disjoint_sets_with_storage<> islands(cells.count());
  boost::disjoint_sets_with_storage<> parts(cells.count());
  for (long long cell = 0; cell < cells.count(); ++cell) {
    for (const Contact& contact : cells.contactsOf(cell)) {
      if (contact.other < cell || moves[cell] != moves[contact.other]) continue;
      parts.union_set(cell, contact.other);
      const auto [less, more] = std::minmax(diffusions[cell], diffusions[contact.other]);
      const Wall* border = contact.isBorder() ? &coefficients.walls[contact.boundary] : nullptr;
      const double resistance =
          border != nullptr && border->resistance
              ? border->resistance->unchecked(siteAt(patchwork.pointAt(cells[cell].centre())))[0]
              : 0;
      if (more < leastContrast * less &&
          !(resistance * more > leastContrast * patchwork.diameter()))
        islands.union_set(cell, contact.other);
    }
  }
  std::map<long long, int> numbers;
  partOf_.clear();
  for (long long cell = 0; cell < cells.count(); ++cell) {
    const auto [known, isNew] =
        numbers.try_emplace(islands.find_set(cell), static_cast<int>(numbers.size()));
    if (isNew) partOf_.push_back(static_cast<int>(parts.find_set(cell)));
    islands_.push_back(known->second);
  }
}

}  // namespace Stroma::detail
