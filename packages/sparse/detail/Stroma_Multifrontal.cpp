#include "detail/Stroma_Multifrontal.hpp"

#include <algorithm>
#include <utility>

#include "detail/Stroma_Indefinite.hpp"
#include "detail/Stroma_Streams.hpp"
#include "detail/Stroma_Watch.hpp"

namespace Stroma::detail {
namespace {

/// Of a front's first so many blocks.
int unknownsOf(const BlockMatrix& matrix, const Front& front, std::size_t blocks) {
  int unknowns = 0;
  for (std::size_t k = 0; k < blocks; ++k) unknowns += matrix.sizeOf(front.blocks[k]);
  return unknowns;
}

/// Sums one front after another. What they leave lies on a stack, as upper triangles.
class Assembler {
 public:
  Assembler(const BlockMatrix& matrix, const std::vector<Front>& fronts)
      : matrix_(matrix), places_(matrix.count()) {
    std::vector<std::size_t> heights{0};
    std::size_t highest = 0;
    int largest = 0;
    for (const Front& front : fronts) {
      const int size = matrix.sizeOf(front.blocks);
      const std::size_t rest = size - unknownsOf(matrix, front, front.pivots);
      heights.resize(heights.size() - front.children);
      heights.push_back(heights.back() + rest * (rest + 1) / 2);
      highest = std::max(highest, heights.back());
      largest = std::max(largest, size);
    }
    workspace_.square(largest);
    top_ = arena_.take(highest);
  }

  View sum(const Front& front) {
    int size = 0;
    for (const int block : front.blocks)
      places_[block] = std::exchange(size, size + matrix_.sizeOf(block));
    const View dense = workspace_.square(size);
    for (int i = 0; i < size; ++i) {
      double* const row = dense.data + i * dense.rowStride;
      std::fill(row + std::max(0, i - 8), row + size, 0.0);
    }
    for (int child = 0; child < front.children; ++child) addRest(dense);
    for (const int piece : front.pieces)
      addPiece(matrix_.pieces[piece], matrix_.matrixOf(piece), dense);
    return dense;
  }

  void pushRest(const Front& front, const View& dense, int leading) {
    pending_.emplace_back(&front, top_);
    for (int i = leading; i < dense.rows; ++i) {
      const double* const row = dense.data + i * dense.rowStride;
      top_ = std::copy(row + i, row + dense.cols, top_);
    }
  }

  std::vector<Multifrontal::Rest> rests() {
    std::vector<Multifrontal::Rest> all;
    for (; !pending_.empty(); pending_.pop_back()) {
      const auto [front, start] = pending_.back();
      all.push_back({{front->blocks.begin() + front->pivots, front->blocks.end()}, {start, top_}});
      top_ = start;
    }
    return all;
  }

 private:
  /// Its blocks are in the front's order, so it goes in by runs.
  void addRest(const View& dense) {
    const auto [front, start] = pending_.back();
    runs_.clear();
    for (std::size_t k = front->pivots; k < front->blocks.size(); ++k) {
      const int place = places_[front->blocks[k]];
      if (runs_.empty() || runs_.back().second != place) runs_.emplace_back(place, place);
      runs_.back().second += matrix_.sizeOf(front->blocks[k]);
    }
    const double* next = start;
    for (auto run = runs_.begin(); run != runs_.end(); ++run) {
      for (int i = run->first; i < run->second; ++i) {
        for (auto later = run; later != runs_.end(); ++later) {
          const int first = std::max(i, later->first);
          addEntries(next, dense.data + i * dense.rowStride + first, later->second - first);
          next += later->second - first;
        }
      }
    }
    top_ = start;
    pending_.pop_back();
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
  std::vector<int> places_;  ///< of each block, in the current front
  Workspace workspace_;
  Arena arena_;
  double* top_;  ///< of the stack
  std::vector<std::pair<const Front*, double*>> pending_;
  std::vector<std::pair<int, int>> runs_;
};

}  // namespace

Multifrontal::Multifrontal(const BlockMatrix& matrix, std::vector<Rest>& rests)
    : starts_(matrix.starts), fronts_(planFronts(matrix)) {
  Assembler assembler(matrix, fronts_);
  factors_.reserve(fronts_.size());
  for (const Front& front : fronts_) {
    Watch::check();
    const View dense = assembler.sum(front);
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
    factors_.push_back({{dense, positive, arena_}, {rows, negative, arena_}});
    assembler.pushRest(front, dense, leading);
    work_.resize(std::max<std::size_t>(work_.size(), dense.rows));
  }
  rests = assembler.rests();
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
