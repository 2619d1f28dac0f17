#include <Amesos2.hpp>

#include "detail/Stroma_AssembledInverse.hpp"
#include "detail/Stroma_Collective.hpp"
#include "detail/Stroma_Vectors.hpp"

namespace Stroma::detail {
namespace {

Teuchos::RCP<const Map> allOnRoot(const Map& map) {
  const auto size = map.getGlobalNumElements();
  return Teuchos::rcp(new Map(size, map.getComm()->getRank() == 0 ? size : 0, 0, map.getComm()));
}

/// Factors the matrix on rank 0 with Amesos2's KLU2.
///
/// Amesos2 of Trilinos 13.2 gives wrong answers when it gathers a matrix itself, so it is handed a
/// serial one. Its Tacho would be quicker than KLU2, but crashes beyond a thousand rows.
class GatheredSolver {
 public:
  explicit GatheredSolver(Teuchos::RCP<const CrsMatrix> matrix)
      : gather_(matrix->getRowMap(), allOnRoot(*matrix->getRowMap())),
        gathered_(gather_.getTargetMap()) {
    const Comm comm = gathered_.getMap()->getComm();

    if (comm->getSize() > 1) {
      const auto parameters = Teuchos::parameterList();
      parameters->set("Restrict Communicator", true);
      matrix = Tpetra::importAndFillCompleteCrsMatrix(matrix, gather_, gathered_.getMap(),
                                                      gathered_.getMap(), parameters);
    }
    collectively(comm, [&] {
      if (comm->getRank() != 0) return;
      serialMap_ = matrix->getRowMap();
      solver_ = Amesos2::create<CrsMatrix, MultiVector>("KLU2", matrix);
      solver_->symbolicFactorization().numericFactorization();
    });
  }

  void operator()(const Vector& b, Vector& x) {
    gathered_.doImport(b, gather_, Tpetra::INSERT);
    if (!solver_.is_null()) {
      const auto right = vectorOf(serialMap_, valuesOf(gathered_));
      Vector solution(serialMap_);
      solver_->solve(&solution, right.get());
      const std::vector<double> values = valuesOf(solution);
      withValues(gathered_, [&](double* to) { std::copy(values.begin(), values.end(), to); });
    }
    x.doExport(gathered_, gather_, Tpetra::INSERT);
  }

 private:
  Tpetra::Import<> gather_;
  Vector gathered_;
  Teuchos::RCP<const Map> serialMap_;
  Teuchos::RCP<Amesos2::Solver<CrsMatrix, MultiVector>> solver_;
};

}  // namespace

std::unique_ptr<Inverse> makeDirectInverse(const Form& form, const Layout& space) {
  return makeAssembledInverse(
      form, space, true, [](const auto& matrix) { return MatrixSolver{GatheredSolver(matrix)}; });
}

}  // namespace Stroma::detail
