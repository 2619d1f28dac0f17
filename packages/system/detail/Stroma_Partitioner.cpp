#include "detail/Stroma_Partitioner.hpp"

#include <algorithm>
#include <cstdint>
#include <cstdio>

#ifdef STROMA_HAS_SCOTCH
#include <scotch.h>
#endif

namespace Stroma::detail {
namespace {

double totalWork(const Cells& cells) {
  double total = 0;
  for (long long cell = 0; cell < cells.count(); ++cell) total += workOf(cells[cell]);
  return total;
}

std::vector<int> inRuns(const Cells& cells, int ranks) {
  std::vector<int> owners;
  const double total = totalWork(cells);
  double before = 0;
  for (long long cell = 0; cell < cells.count(); ++cell) {
    const double work = workOf(cells[cell]);
    owners.push_back(static_cast<int>((before + work / 2) * ranks / total));
    before += work;
  }
  return owners;
}

#ifdef STROMA_HAS_SCOTCH
/// Leaves `owners` as they are if Scotch fails.
void improveWithScotch(const Cells& cells, int ranks, std::vector<int>& owners) {
  const double unit = totalWork(cells) / 1e9;  // Scotch sums in 32 bits
  std::vector<SCOTCH_Num> starts{0};
  std::vector<SCOTCH_Num> weights;
  std::vector<SCOTCH_Num> neighbours;
  for (long long cell = 0; cell < cells.count(); ++cell) {
    for (const Contact& contact : cells.contactsOf(cell)) {
      const bool isKnown =
          std::count(neighbours.begin() + starts.back(), neighbours.end(), contact.other) != 0;
      if (!contact.isWall() && contact.other != cell && !isKnown)
        neighbours.push_back(static_cast<SCOTCH_Num>(contact.other));
    }
    starts.push_back(static_cast<SCOTCH_Num>(neighbours.size()));
    weights.push_back(static_cast<SCOTCH_Num>(1 + workOf(cells[cell]) / unit));
  }
  std::vector<SCOTCH_Num> parts(owners.size());
  SCOTCH_Graph graph;
  SCOTCH_Strat strategy;
  SCOTCH_graphInit(&graph);
  SCOTCH_stratInit(&strategy);
  SCOTCH_randomReset();
  const bool isDone =
      SCOTCH_graphBuild(&graph, 0, static_cast<SCOTCH_Num>(owners.size()), starts.data(), nullptr,
                        weights.data(), nullptr, starts.back(), neighbours.data(), nullptr) == 0 &&
      SCOTCH_stratGraphMapBuild(&strategy, SCOTCH_STRATBALANCE, ranks, 0.02) == 0 &&
      SCOTCH_graphPart(&graph, ranks, &strategy, parts.data()) == 0;
  SCOTCH_stratExit(&strategy);
  SCOTCH_graphExit(&graph);
  if (isDone) owners.assign(parts.begin(), parts.end());
}
#endif

}  // namespace

// Fitted to the time for the set-up, the factors and the products of a solve with its estimate.
double workOf(const Cell& cell) {
  const double size = cell.size();
  return 40 + size * (1 + size / 100);
}

std::vector<int> partition(const Cells& cells, int ranks) {
  std::vector<int> owners = inRuns(cells, ranks);
#ifdef STROMA_HAS_SCOTCH
  if (ranks > 1 && cells.count() > 4LL * ranks) improveWithScotch(cells, ranks, owners);
#endif
  return owners;
}

}  // namespace Stroma::detail
