#include "detail/Stroma_SharedSolver.hpp"

#include <Eigen/SparseCholesky>
#include <Teuchos_DefaultMpiComm.hpp>
#include <algorithm>
#include <numeric>

#include "detail/Stroma_Collective.hpp"
#include "detail/Stroma_Indefinite.hpp"

namespace Stroma::detail {
namespace {

std::vector<int> startsOf(const std::vector<int>& counts) {
  std::vector<int> starts{0};
  std::partial_sum(counts.begin(), counts.end(), std::back_inserter(starts));
  return starts;
}

std::vector<int> countsOf(const Comm& comm, int count) {
  std::vector<int> counts(comm->getRank() == 0 ? comm->getSize() : 0);
  MPI_Gather(&count, 1, MPI_INT, counts.data(), 1, MPI_INT, 0, Teuchos::getRawMpiComm(*comm));
  return counts;
}

template <class Value>
std::vector<Value> gather(const Comm& comm, const Value* own, int count,
                          const std::vector<int>& counts) {
  MPI_Datatype type = std::is_same_v<Value, int> ? MPI_INT : MPI_DOUBLE;
  const std::vector<int> starts = startsOf(counts);
  std::vector<Value> all(starts.back());
  MPI_Gatherv(own, count, type, all.data(), counts.data(), starts.data(), type, 0,
              Teuchos::getRawMpiComm(*comm));
  return all;
}

std::vector<int> gatherOnRoot(const Comm& comm, const std::vector<int>& own) {
  const auto count = static_cast<int>(own.size());
  return gather(comm, own.data(), count, countsOf(comm, count));
}

struct SerialFactor : SharedSolver::Factor {
  SerialFactor(const Comm& comm, int size, const SparseEntries& own) {
    const auto count = static_cast<int>(own.values.size());
    const std::vector<int> rows = gatherOnRoot(comm, own.rows);
    const std::vector<int> columns = gatherOnRoot(comm, own.columns);
    const std::vector<double> values =
        gather(comm, own.values.data(), count, countsOf(comm, count));
    bool fails = false;
    collectively(comm, [&] {
      if (comm->getRank() != 0) return;
      std::vector<Eigen::Triplet<double>> triplets;
      for (std::size_t i = 0; i < values.size(); ++i)
        triplets.emplace_back(std::max(rows[i], columns[i]), std::min(rows[i], columns[i]),
                              values[i]);
      Eigen::SparseMatrix<double> matrix(size, size);
      matrix.setFromTriplets(triplets.begin(), triplets.end());
      factor.compute(matrix);
      fails = factor.info() != Eigen::Success ||
              (factor.vectorD().array() > 0).count() != size - own.negativePivots;
    });
    if (maxOverRanks(comm, fails ? 1 : 0) > 0) throw Indefinite("the sparse system");
  }

  void solve(std::vector<double>& whole) override {
    if (whole.empty()) return;
    Eigen::Map<Eigen::VectorXd> x(whole.data(), static_cast<Eigen::Index>(whole.size()));
    x = factor.solve(Eigen::VectorXd(x));
  }

  Eigen::SimplicialLDLT<Eigen::SparseMatrix<double>> factor;
};

}  // namespace

SharedSolver::SharedSolver(const Comm& comm, SparseEntries entries,
                           const std::vector<int>& unknowns, const std::vector<int>& blockStarts)
    : comm_(comm),
      count_(static_cast<int>(unknowns.size())),
      counts_(countsOf(comm, count_)),
      gathered_(gatherOnRoot(comm, unknowns)) {
  const auto size = static_cast<int>(maxOverRanks(
      comm, unknowns.empty() ? 0 : 1 + *std::max_element(unknowns.begin(), unknowns.end())));
  if (size == 0) return;
  if (comm->getRank() == 0) whole_.resize(size);
  factor_ = factorWithMumps(comm, size, entries, blockStarts);
  if (!factor_) factor_ = std::make_unique<SerialFactor>(comm, size, entries);
}

SharedSolver::~SharedSolver() = default;

void SharedSolver::solve(double* x) const {
  if (!factor_) return;
  std::vector<double> shares = gather(comm_, x, count_, counts_);
  std::fill(whole_.begin(), whole_.end(), 0.0);
  for (std::size_t i = 0; i < shares.size(); ++i) whole_[gathered_[i]] += shares[i];
  factor_->solve(whole_);
  for (std::size_t i = 0; i < shares.size(); ++i) shares[i] = whole_[gathered_[i]];

  MPI_Scatterv(shares.data(), counts_.data(), startsOf(counts_).data(), MPI_DOUBLE, x, count_,
               MPI_DOUBLE, 0, Teuchos::getRawMpiComm(*comm_));
}

}  // namespace Stroma::detail
