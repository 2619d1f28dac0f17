#include "detail/Stroma_SparseSolver.hpp"

#include <Teuchos_DefaultMpiComm.hpp>
#include <limits>
#include <map>
#include <numeric>

#include "Stroma_Error.hpp"
#include "detail/Stroma_Collective.hpp"
#include "detail/Stroma_Indefinite.hpp"

namespace Stroma::detail {
namespace {

/// The shared blocks of all ranks.
struct Numbering {
  std::map<long long, int> firsts;  ///< the first number of each, by its key
  int multipliers = 0;              ///< among their unknowns
};

Numbering numberSharedBlocks(const Comm& comm, const BlockMatrix& matrix) {
  std::vector<long long> own;  // keys and sizes, which are negated for multipliers
  for (int block = 0; block < matrix.count(); ++block) {
    if (matrix.keys[block] != BlockMatrix::unshared)
      own.insert(own.end(), {matrix.keys[block],
                             (matrix.isMultiplier(block) ? -1LL : 1LL) * matrix.sizeOf(block)});
  }
  MPI_Comm raw = Teuchos::getRawMpiComm(*comm);
  const auto count = static_cast<int>(own.size());
  std::vector<int> counts(comm->getSize());
  MPI_Allgather(&count, 1, MPI_INT, counts.data(), 1, MPI_INT, raw);
  std::vector<int> starts{0};
  std::partial_sum(counts.begin(), counts.end(), std::back_inserter(starts));
  std::vector<long long> all(starts.back());
  MPI_Allgatherv(own.data(), count, MPI_LONG_LONG, all.data(), counts.data(), starts.data(),
                 MPI_LONG_LONG, raw);

  std::map<long long, int> firsts;
  for (std::size_t i = 0; i < all.size(); i += 2) firsts[all[i]] = static_cast<int>(all[i + 1]);
  long long total = 0;
  int multipliers = 0;
  for (auto& [key, number] : firsts) {
    multipliers -= std::min(number, 0);
    number = static_cast<int>(std::exchange(total, total + std::abs(number)));
  }
  if (total > std::numeric_limits<int>::max())
    throw InputError("Mesh", "its ranks share too many unknowns for a direct solver.");
  return {firsts, multipliers};
}

/// Returns what it leaves. Throws Indefinite on all ranks.
std::vector<Multifrontal::Rest> eliminateOwn(const Comm& comm, const BlockMatrix& matrix,
                                             std::optional<Multifrontal>& factors) {
  std::vector<Multifrontal::Rest> rests;
  definitely(comm, [&] { factors.emplace(matrix, rests); });
  return rests;
}

}  // namespace

void definitely(const Comm& comm, const std::function<void()>& work) {
  bool isDefinite = true;
  collectively(comm, [&] {
    try {
      work();
    } catch (const Indefinite&) {
      isDefinite = false;
    }
  });
  if (maxOverRanks(comm, isDefinite ? 0 : 1) > 0) throw Indefinite("the sparse system");
}

SparseSolver::SparseSolver(const Comm& comm, const BlockMatrix& matrix)
    : comm_(comm), firstChanging_(static_cast<int>(matrix.pieces.size()) - matrix.changing) {
  if (maxOverRanks(comm, matrix.changing) == 0) {
    factor(matrix);
  } else {
    eliminateLasting(matrix);
    renew(matrix.matrixOf);
  }
}

void SparseSolver::eliminateLasting(const BlockMatrix& matrix) {
  BlockMatrix lasting = matrix;
  lasting.pieces.resize(firstChanging_);
  const std::vector changing(matrix.pieces.begin() + firstChanging_, matrix.pieces.end());
  for (const std::vector<int>& blocks : changing) {
    for (const int block : blocks) lasting.keys[block] = block;  // as if it were shared
  }
  rest_ = {matrix.starts, matrix.keys, matrix.kinds};
  for (const Multifrontal::Rest& rest : eliminateOwn(comm_, lasting, lasting_)) {
    rest_.pieces.push_back(rest.blocks);
    const int size = matrix.sizeOf(rest.blocks);
    Matrix& piece = leftByLasting_.emplace_back(size, size);
    const double* next = rest.values.data();
    for (int i = 0; i < size; next += size - i++) std::copy_n(next, size - i, &piece(i, i));
  }
  rest_.pieces.insert(rest_.pieces.end(), changing.begin(), changing.end());
}

void SparseSolver::renew(const std::function<ConstView(int piece)>& matrixOf) {
  const auto left = static_cast<int>(leftByLasting_.size());
  rest_.matrixOf = [&](int piece) {
    return piece < left ? view(leftByLasting_[piece]) : matrixOf(firstChanging_ + piece - left);
  };
  factor(rest_);
}

void SparseSolver::factor(const BlockMatrix& matrix) {
  const Comm& comm = comm_;
  const std::vector<Multifrontal::Rest> rests = eliminateOwn(comm, matrix, own_);
  sharedUnknowns_.clear();
  shared_.reset();
  const Numbering numbering = numberSharedBlocks(comm, matrix);
  const std::map<long long, int>& firsts = numbering.firsts;
  if (firsts.empty()) return;
  const auto addNumbers = [&](int block, std::vector<int>& numbers) {
    for (int i = 0; i < matrix.sizeOf(block); ++i)
      numbers.push_back(firsts.at(matrix.keys[block]) + i);
  };
  std::vector<int> unknowns;
  for (int block = 0; block < matrix.count(); ++block) {
    if (matrix.keys[block] == BlockMatrix::unshared) continue;
    addNumbers(block, unknowns);
    for (int i = matrix.starts[block]; i < matrix.starts[block + 1]; ++i)
      sharedUnknowns_.push_back(i);
  }
  SparseEntries entries;
  entries.negativePivots = numbering.multipliers;
  for (const Multifrontal::Rest& rest : rests) {
    std::vector<int> numbers;
    for (const int block : rest.blocks) addNumbers(block, numbers);
    for (auto row = numbers.begin(); row != numbers.end(); ++row) {
      entries.rows.insert(entries.rows.end(), numbers.end() - row, *row);
      entries.columns.insert(entries.columns.end(), row, numbers.end());
    }
    entries.values.insert(entries.values.end(), rest.values.begin(), rest.values.end());
  }
  std::vector<int> starts;
  starts.reserve(firsts.size());
  for (const auto& [key, first] : firsts) starts.push_back(first);
  shared_ = std::make_unique<SharedSolver>(comm, std::move(entries), unknowns, starts);
}

void SparseSolver::solve(double* x) const {
  if (lasting_) lasting_->forward(x);
  own_->forward(x);
  if (shared_) {
    std::vector<double> values;
    values.reserve(sharedUnknowns_.size());
    for (const int unknown : sharedUnknowns_) values.push_back(x[unknown]);
    shared_->solve(values.data());
    for (std::size_t i = 0; i < values.size(); ++i) x[sharedUnknowns_[i]] = values[i];
  }
  own_->backward(x);
  if (lasting_) lasting_->backward(x);
}

}  // namespace Stroma::detail
