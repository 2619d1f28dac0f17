#include "detail/Stroma_Multifrontal.hpp"

#include <algorithm>
#include <atomic>
#include <mutex>
#include <set>
#include <utility>

#include "detail/Stroma_Indefinite.hpp"
#include "detail/Stroma_Streams.hpp"
#include "detail/Stroma_Threads.hpp"
#include "detail/Stroma_Watch.hpp"

namespace Stroma::detail {
namespace {

/// A spare room serves a rest that is smaller by up to this factor.
constexpr std::size_t mostWaste = 3;

/// Of a front's first so many blocks.
int unknownsOf(const BlockMatrix& matrix, const Front& front, std::size_t blocks) {
  int unknowns = 0;
  for (std::size_t k = 0; k < blocks; ++k) unknowns += matrix.sizeOf(front.blocks[k]);
  return unknowns;
}

/// What the fronts leave to their parents, as upper triangles. The room of one serves again.
class Rests {
 public:
  explicit Rests(std::size_t fronts) : rooms_(fronts) {}

  const double* operator[](int front) const { return rooms_[front].second; }

  void keep(int front, const View& dense, int leading) {
    const std::size_t rows = dense.rows - leading;
    double* next = (rooms_[front] = take(rows * (rows + 1) / 2)).second;
    for (int i = leading; i < dense.rows; ++i) {
      const double* const row = dense.data + i * dense.rowStride;
      next = std::copy(row + i, row + dense.cols, next);
    }
  }

  void giveUp(int front) {
    const std::lock_guard lock(mutex_);
    spares_.insert(rooms_[front]);
  }

 private:
  using Room = std::pair<std::size_t, double*>;

  Room take(std::size_t size) {
    const std::lock_guard lock(mutex_);
    const auto spare = spares_.lower_bound({size, nullptr});
    if (spare == spares_.end() || spare->first > mostWaste * size) return {size, arena_.take(size)};
    return spares_.extract(spare).value();
  }

  std::vector<Room> rooms_;
  std::mutex mutex_;
  std::set<Room> spares_;
  Arena arena_;
};

/// Sums the dense matrix of one front after another.
class Assembler {
 public:
  Assembler(const BlockMatrix& matrix, const std::vector<Front>& fronts)
      : matrix_(matrix), fronts_(fronts), places_(matrix.count()) {}

  View sum(const Front& front, Rests& rests) {
    int size = 0;
    for (const int block : front.blocks)
      places_[block] = std::exchange(size, size + matrix_.sizeOf(block));
    const View dense = workspace_.square(size);
    for (int i = 0; i < size; ++i) {
      double* const row = dense.data + i * dense.rowStride;
      std::fill(row + std::max(0, i - 8), row + size, 0.0);
    }
    for (const int child : front.children) {
      addRest(fronts_[child], rests[child], dense);
      rests.giveUp(child);
    }
    for (const int piece : front.pieces)
      addPiece(matrix_.pieces[piece], matrix_.matrixOf(piece), dense);
    return dense;
  }

 private:
  /// Its blocks are in the front's order, so it goes in by runs.
  void addRest(const Front& child, const double* next, const View& dense) {
    runs_.clear();
    for (std::size_t k = child.pivots; k < child.blocks.size(); ++k) {
      const int place = places_[child.blocks[k]];
      if (runs_.empty() || runs_.back().second != place) runs_.emplace_back(place, place);
      runs_.back().second += matrix_.sizeOf(child.blocks[k]);
    }
    for (auto run = runs_.begin(); run != runs_.end(); ++run) {
      for (int i = run->first; i < run->second; ++i) {
        for (auto later = run; later != runs_.end(); ++later) {
          const int first = std::max(i, later->first);
          addEntries(next, dense.data + i * dense.rowStride + first, later->second - first);
          next += later->second - first;
        }
      }
    }
  }

  void addPiece(const std::vector<int>& blocks, const ConstView& piece, const View& dense) const {
    for (int a = 0, row = 0; a < static_cast<int>(blocks.size());
         row += matrix_.sizeOf(blocks[a++])) {
      for (int b = a, column = row; b < static_cast<int>(blocks.size());
           column += matrix_.sizeOf(blocks[b++])) {
        const int p = places_[blocks[a]];
        const int q = places_[blocks[b]];
        const int rows = matrix_.sizeOf(blocks[a]);
        const int columns = matrix_.sizeOf(blocks[b]);
        const double* const from = piece.data + row * piece.rowStride + column;
        for (int i = 0; i < rows && p <= q; ++i) {
          const int first = p == q ? i : 0;
          addEntries(from + i * piece.rowStride + first,
                     dense.data + (p + i) * dense.rowStride + q + first, columns - first);
        }
        for (int j = 0; j < columns && p >= q && a != b; ++j) {
          double* const to = dense.data + (q + j) * dense.rowStride + p;
          for (int i = p == q ? j : 0; i < rows; ++i) to[i] += from[i * piece.rowStride + j];
        }
      }
    }
  }

  const BlockMatrix& matrix_;
  const std::vector<Front>& fronts_;
  std::vector<int> places_;  ///< of each block, in the current front
  Workspace workspace_;
  std::vector<std::pair<int, int>> runs_;
};

/// Calls `use` with each front, after its children. The thread that ends the last child goes on
/// to the parent.
void climb(const std::vector<Front>& fronts, const std::function<void(int)>& use) {
  constexpr int noParent = -1;
  std::vector<int> leaves;
  std::vector<int> parents(fronts.size(), noParent);
  std::vector<std::atomic<std::size_t>> awaited(fronts.size());
  for (int front = 0; front < static_cast<int>(fronts.size()); ++front) {
    for (const int child : fronts[front].children) parents[child] = front;
    awaited[front] = fronts[front].children.size();
    if (fronts[front].children.empty()) leaves.push_back(front);
  }
  inThreads(leaves, [&](int front) {
    do {
      use(front);
      front = parents[front];
    } while (front != noParent && --awaited[front] == 0);
  });
}

}  // namespace

Multifrontal::Multifrontal(const BlockMatrix& matrix, std::vector<Rest>& rests)
    : starts_(matrix.starts), fronts_(planFronts(matrix)), factors_(fronts_.size()) {
  Rests passed(fronts_.size());
  const PerThread<Assembler> assemblers;
  climb(fronts_, [&](int number) {
    Watch::check();
    const Front& front = fronts_[number];
    const View dense = assemblers.own(matrix, fronts_).sum(front, passed);
    const int leading = unknownsOf(matrix, front, front.pivots);
    const int positive = unknownsOf(matrix, front, front.pivots - front.multipliers);
    const int negative = leading - positive;
    const auto from = [&](int first, int rows) {
      return View{dense.data + first * (dense.rowStride + 1), rows, dense.cols - first,
                  dense.rowStride};
    };
    if (!eliminate(dense, positive)) throw Indefinite("the sparse system");
    const View rows = from(positive, negative);
    if (negative > 0) {
      matrixAt(rows).triangularView<Eigen::Upper>() *= -1;
      if (!eliminate(rows, negative)) throw Indefinite("the system of the balances");
      addSquare(1, {rows.data + negative, negative, dense.cols - leading, dense.rowStride},
                from(leading, dense.rows - leading));
    }
    factors_[number] = {{dense, positive, arena_}, {rows, negative, arena_}};
    passed.keep(number, dense, leading);
  });

  rests.clear();
  std::vector<bool> isChild(fronts_.size());
  for (auto number = static_cast<int>(fronts_.size()); number-- > 0;) {
    const Front& front = fronts_[number];
    work_.resize(std::max<std::size_t>(work_.size(), factors_[number].positive.size()));
    for (const int child : front.children) isChild[child] = true;
    if (isChild[number]) continue;
    Rest& rest =
        rests.emplace_back(Rest{{front.blocks.begin() + front.pivots, front.blocks.end()}, {}});
    const std::size_t rows = matrix.sizeOf(rest.blocks);
    rest.values.assign(passed[number], passed[number] + rows * (rows + 1) / 2);
  }
}

template <class Step>
void Multifrontal::visit(std::size_t front, double* x, Step step) const {
  double* next = work_.data();
  for (const int block : fronts_[front].blocks)
    next = std::copy(x + starts_[block], x + starts_[block + 1], next);
  // Such are the fronts of the fields whose turn it is not.
  if (std::all_of(work_.data(), next, [](double value) { return value == 0; })) return;
  step(factors_[front], work_.data());
  next = work_.data();
  for (const int block : fronts_[front].blocks) {
    const int size = starts_[block + 1] - starts_[block];
    std::copy_n(std::exchange(next, next + size), size, x + starts_[block]);
  }
}

void Multifrontal::forward(double* x) const {
  for (std::size_t front = 0; front < fronts_.size(); ++front) {
    visit(front, x, [](const Factor& factor, double* values) {
      factor.positive.forward(values);
      values += factor.positive.leading();
      factor.negative.forward(values);
      entries(values, factor.negative.leading()) *= -1;
    });
  }
}

void Multifrontal::backward(double* x) const {
  for (std::size_t front = fronts_.size(); front-- > 0;) {
    visit(front, x, [](const Factor& factor, double* values) {
      factor.negative.backward(values + factor.positive.leading());
      factor.positive.backward(values);
    });
  }
}

}  // namespace Stroma::detail
