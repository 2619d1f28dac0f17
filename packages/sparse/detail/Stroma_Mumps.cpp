#include "detail/Stroma_SharedSolver.hpp"

#ifdef STROMA_HAS_MUMPS
#include <dmumps_c.h>
#include <fmt/format.h>

#include <Teuchos_DefaultMpiComm.hpp>
#include <new>
#include <stdexcept>

#include "detail/Stroma_Blas.hpp"
#include "detail/Stroma_Collective.hpp"
#include "detail/Stroma_Indefinite.hpp"
#endif

namespace Stroma::detail {

#ifdef STROMA_HAS_MUMPS
namespace {

/// Controls and results go by their numbers in the manual of MUMPS, which counts from 1.
class Mumps : public SharedSolver::Factor {
 public:
  explicit Mumps(const Comm& comm) {
    collectively(comm, reserveBlasBuffer);
    id_.comm_fortran = static_cast<MUMPS_INT>(MPI_Comm_c2f(Teuchos::getRawMpiComm(*comm)));
    id_.par = 1;
    id_.sym = 1;
    run(Job::Start);
    for (const int stream : {1, 2, 3, 4}) control(stream) = 0;
  }
  Mumps(const Mumps&) = delete;
  Mumps& operator=(const Mumps&) = delete;

  /// MUMPS checks over its communicator that all ranks ask for the same job, and then only frees
  /// what is its own. So each rank ends it alone: the others may be elsewhere after an exception,
  /// and the caller may have freed the communicator.
  ~Mumps() override {
    int hasEnded = 0;
    MPI_Finalized(&hasEnded);
    if (hasEnded != 0) return;
    id_.comm_fortran = static_cast<MUMPS_INT>(MPI_Comm_c2f(MPI_COMM_SELF));
    run(Job::End);
  }

  void factor(int size, SparseEntries& entries, std::vector<int> blockStarts) {
    for (std::vector<int>* indices : {&entries.rows, &entries.columns, &blockStarts}) {
      for (int& index : *indices) ++index;
    }
    control(7) = 2;                                   // approximate minimum fill
    control(8) = 0;                                   // no scaling
    if (entries.negativePivots > 0) control(13) = 1;  // ScaLAPACK would refuse them
    control(18) = 3;                                  // entries on all ranks
    id_.n = size;
    id_.nnz_loc = static_cast<MUMPS_INT8>(entries.values.size());
    id_.irn_loc = entries.rows.data();
    id_.jcn_loc = entries.columns.data();
    id_.a_loc = entries.values.data();
    blockStarts.push_back(size + 1);
    control(15) = 1;  // analyse the graph of the blocks
    id_.nblk = static_cast<MUMPS_INT>(blockStarts.size()) - 1;
    id_.blkptr = blockStarts.data();
    require(run(Job::Analyse));
    int status = run(Job::Factor);
    for (int attempt = 0;
         attempt < 4 && (status == -8 || status == -9 || status == -17 || status == -20);
         ++attempt) {
      control(14) = 2 * control(14) + 20;  // more room than the analysis foresaw
      status = run(Job::Factor);
    }
    if (status == -10 || status == -40 || (status >= 0 && id_.infog[11] != entries.negativePivots))
      throw Indefinite("the sparse system");
    require(status);
    id_.irn_loc = id_.jcn_loc = id_.blkptr = nullptr;
    id_.a_loc = nullptr;
  }

  void solve(std::vector<double>& whole) override {
    id_.rhs = whole.data();
    require(run(Job::Solve));
  }

 private:
  enum class Job { End = -2, Start = -1, Analyse = 1, Factor = 2, Solve = 3 };

  MUMPS_INT& control(int number) { return id_.icntl[number - 1]; }

  int run(Job job) {
    id_.job = static_cast<int>(job);
    dmumps_c(&id_);
    return id_.infog[0];
  }

  void require(int status) const {
    if (status == -5 || status == -7 || status == -13) throw std::bad_alloc();
    if (status < 0)
      throw std::runtime_error(
          fmt::format("MUMPS failed with INFOG(1) = {}, INFOG(2) = {}.", status, id_.infog[1]));
  }

  DMUMPS_STRUC_C id_{};
};

}  // namespace

std::unique_ptr<SharedSolver::Factor> factorWithMumps(const Comm& comm, int size,
                                                      SparseEntries& entries,
                                                      const std::vector<int>& blockStarts) {
  auto mumps = std::make_unique<Mumps>(comm);
  mumps->factor(size, entries, blockStarts);
  return mumps;
}
#else
std::unique_ptr<SharedSolver::Factor> factorWithMumps(const Comm& /*comm*/, int /*size*/,
                                                      SparseEntries& /*entries*/,
                                                      const std::vector<int>& /*blockStarts*/) {
  return nullptr;
}
#endif

}  // namespace Stroma::detail
