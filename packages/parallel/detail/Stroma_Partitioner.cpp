#include "detail/Stroma_Partitioner.hpp"

#include <algorithm>
#include <clocale>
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
/// Scotch prints the numbers of its strategy, and parses them with a decimal point.
class ClassicLocale {
 public:
  ClassicLocale()
      : classic_(newlocale(LC_ALL_MASK, "C", nullptr)), previous_(uselocale(classic_)) {}
  ClassicLocale(const ClassicLocale&) = delete;
  ClassicLocale& operator=(const ClassicLocale&) = delete;
  ~ClassicLocale() {
    uselocale(previous_);
    if (classic_ != nullptr) freelocale(classic_);
  }

 private:
  locale_t classic_;
  locale_t previous_;
};

/// On one thread and from a fixed seed, so that every run gets the same parts.
bool partRepeatably(SCOTCH_Graph& graph, int ranks, SCOTCH_Strat& strategy, SCOTCH_Num* parts) {
#if SCOTCH_VERSION >= 7
  SCOTCH_Context context;
  SCOTCH_Graph bound;
  SCOTCH_contextInit(&context);
  SCOTCH_graphInit(&bound);
  bool isDone = SCOTCH_contextRandomClone(&context) == 0 &&
                SCOTCH_contextThreadSpawn(&context, 1, nullptr) == 0;
  if (isDone) SCOTCH_contextRandomSeed(&context, 1);
  isDone = isDone && SCOTCH_contextBindGraph(&context, &graph, &bound) == 0 &&
           SCOTCH_graphPart(&bound, ranks, &strategy, parts) == 0;
  SCOTCH_graphExit(&bound);
  SCOTCH_contextExit(&context);
  return isDone;
#else
  SCOTCH_randomReset();
  return SCOTCH_graphPart(&graph, ranks, &strategy, parts) == 0;
#endif
}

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
  const ClassicLocale locale;
  constexpr double imbalance = 0.02;  // the busiest rank holds up all others
  const bool isDone =
      SCOTCH_graphBuild(&graph, 0, static_cast<SCOTCH_Num>(owners.size()), starts.data(), nullptr,
                        weights.data(), nullptr, starts.back(), neighbours.data(), nullptr) == 0 &&
      SCOTCH_stratGraphMapBuild(&strategy, SCOTCH_STRATBALANCE, ranks, imbalance) == 0 &&
      partRepeatably(graph, ranks, strategy, parts.data());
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
