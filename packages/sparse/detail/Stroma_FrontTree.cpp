#include "detail/Stroma_FrontTree.hpp"

#include <algorithm>
#include <numeric>
#include <queue>
#include <tuple>
#include <utility>

namespace Stroma::detail {
namespace {

/// A piece, or what a front leaves: blocks that all couple to each other.
struct Clique {
  std::vector<int> blocks;
  int size = 0;
  std::vector<int> pivots{};
  std::vector<int> sources{};  ///< the cliques that were merged into it
  bool isMerged = false;
};

class Planner {
 public:
  explicit Planner(const BlockMatrix& matrix)
      : matrix_(matrix),
        cliquesOf_(matrix.count()),
        versions_(matrix.count()),
        marks_(matrix.count()) {
    for (std::vector<int> blocks : matrix.pieces) {
      std::sort(blocks.begin(), blocks.end());
      blocks.erase(std::unique(blocks.begin(), blocks.end()), blocks.end());
      for (const int block : blocks) cliquesOf_[block].push_back(static_cast<int>(cliques_.size()));
      cliques_.push_back({blocks, matrix.sizeOf(blocks)});
    }
    // Most multipliers go with the last of the other blocks that they couple to.
    eliminateAll();
    takesMultipliers_ = true;
    eliminateAll();
  }

  std::vector<Front> fronts() const {
    std::vector<Front> result;
    std::vector<int> numbers(cliques_.size());  // of their fronts
    std::vector<std::pair<int, bool>> stack;    // a clique, and whether its sources are done
    for (int root = 0; root < static_cast<int>(cliques_.size()); ++root) {
      if (cliques_[root].isMerged) continue;
      if (isPiece(root)) result.push_back({cliques_[root].blocks, 0, {root}});
      if (!isPiece(root)) stack.emplace_back(root, false);
      while (!stack.empty()) {
        const Clique& clique = cliques_[stack.back().first];
        if (std::exchange(stack.back().second, true)) {
          numbers[stack.back().first] = static_cast<int>(result.size());
          result.push_back(frontOf(clique, numbers));
          stack.pop_back();
          continue;
        }
        for (const int source : clique.sources) {
          if (!isPiece(source)) stack.emplace_back(source, false);
        }
      }
    }
    std::vector<int> order(matrix_.count());
    std::iota(order.begin(), order.end(), matrix_.count());
    int next = 0;
    for (const Front& front : result) {
      for (int i = 0; i < front.pivots; ++i) order[front.blocks[i]] = next++;
    }
    for (Front& front : result)
      std::sort(front.blocks.begin(), front.blocks.end(),
                [&](int a, int b) { return order[a] < order[b]; });
    return result;
  }

 private:
  bool isPiece(int clique) const { return clique < static_cast<int>(matrix_.pieces.size()); }
  bool isFree(int block) const { return matrix_.keys[block] == BlockMatrix::unshared; }
  bool mayGo(int block) const {
    return isFree(block) &&
           (takesMultipliers_ || matrix_.kinds[block] != BlockMatrix::Kind::WaitingMultiplier);
  }
  bool isCandidate(int block) const {
    return isFree(block) && matrix_.isMultiplier(block) == takesMultipliers_ &&
           !cliquesOf_[block].empty();
  }

  Front frontOf(const Clique& clique, const std::vector<int>& numbers) const {
    Front front{clique.pivots, static_cast<int>(clique.pivots.size())};
    front.multipliers = static_cast<int>(
        front.blocks.end() -
        std::stable_partition(front.blocks.begin(), front.blocks.end(),
                              [&](int block) { return !matrix_.isMultiplier(block); }));
    front.blocks.insert(front.blocks.end(), clique.blocks.begin(), clique.blocks.end());
    for (const int source : clique.sources)
      isPiece(source) ? front.pieces.push_back(source) : front.children.push_back(numbers[source]);
    return front;
  }

  /// Calls `use` with each block of the cliques of `block`, and whether it would go with it.
  template <class Use>
  void forEachNeighbour(int block, Use use) {
    touched_.clear();
    for (const int clique : cliquesOf_[block]) {
      for (const int other : cliques_[clique].blocks) {
        if (marks_[other]++ == 0) touched_.push_back(other);
      }
    }
    for (const int other : touched_)
      use(other, std::exchange(marks_[other], 0) == cliquesOf_[other].size() && mayGo(other));
  }

  /// The unknowns that its elimination would leave coupled.
  int degreeOf(int block) {
    int degree = 0;
    forEachNeighbour(block,
                     [&](int other, bool goes) { degree += goes ? 0 : matrix_.sizeOf(other); });
    return degree;
  }

  void enqueue(int block) {
    if (isCandidate(block)) queue_.emplace(degreeOf(block), block, ++versions_[block]);
  }

  void eliminateAll() {
    for (int block = 0; block < matrix_.count(); ++block) enqueue(block);
    while (!queue_.empty()) {
      const auto [degree, block, version] = queue_.top();
      queue_.pop();
      if (version != versions_[block]) continue;
      // Degrees mostly grow, so they are brought up to date only at the head of the queue.
      if (const int now = degreeOf(block); now > degree) {
        queue_.emplace(now, block, version);
      } else {
        eliminate(block);
      }
    }
  }

  void eliminate(int block) {
    Clique merged{{}, 0, {}, cliquesOf_[block]};
    forEachNeighbour(block, [&](int other, bool goes) {
      (goes ? merged.pivots : merged.blocks).push_back(other);
    });
    merged.size = matrix_.sizeOf(merged.blocks);
    for (const int source : merged.sources) cliques_[source].isMerged = true;
    for (const int pivot : merged.pivots) {
      ++versions_[pivot];
      cliquesOf_[pivot].clear();
    }
    for (const int other : merged.blocks) {
      std::vector<int>& own = cliquesOf_[other];
      own.erase(std::remove_if(own.begin(), own.end(),
                               [&](int clique) { return cliques_[clique].isMerged; }),
                own.end());
      own.push_back(static_cast<int>(cliques_.size()));
    }
    absorbThinSource(merged);
    cliques_.push_back(std::move(merged));
    // A degree falls where two sources had the same neighbour; one block of each neighbour tells.
    std::vector<int> seen;
    for (const int other : cliques_.back().blocks) {
      const int neighbour = cliquesOf_[other].front();
      if (!isCandidate(other) || std::count(seen.begin(), seen.end(), neighbour) != 0) continue;
      seen.push_back(neighbour);
      enqueue(other);
    }
  }

  /// A few pivots in a large front cost more to copy than to eliminate, so they wait for the next.
  void absorbThinSource(Clique& merged) {
    const int size = merged.size + matrix_.sizeOf(merged.pivots);
    for (std::size_t i = 0; i < merged.sources.size(); ++i) {
      Clique& source = cliques_[merged.sources[i]];
      if (isPiece(merged.sources[i]) ||
          1L * matrix_.sizeOf(source.pivots) * (size - source.size) > 6L * size)
        continue;
      merged.pivots.insert(merged.pivots.begin(), source.pivots.begin(), source.pivots.end());
      merged.sources.erase(merged.sources.begin() + static_cast<long>(i));
      merged.sources.insert(merged.sources.end(), source.sources.begin(), source.sources.end());
      return;
    }
  }

  using Candidate = std::tuple<int, int, int>;  ///< a degree, its block, and that block's version

  const BlockMatrix& matrix_;
  std::vector<Clique> cliques_;
  std::vector<std::vector<int>> cliquesOf_;
  std::vector<int> versions_;
  std::vector<std::size_t> marks_;
  std::vector<int> touched_;
  bool takesMultipliers_ = false;
  std::priority_queue<Candidate, std::vector<Candidate>, std::greater<>> queue_;
};

}  // namespace

std::vector<Front> planFronts(const BlockMatrix& matrix) { return Planner(matrix).fronts(); }

}  // namespace Stroma::detail
