#include <MatrixMarket_Tpetra.hpp>

#include "Stroma_Operator.hpp"
#include "detail/Stroma_Layout.hpp"
#include "detail/Stroma_Writers.hpp"

namespace Stroma::detail {

void writeMatrixMarket(std::ostream& matrix, std::ostream& rightHandSide, const Case& job,
                       const Field& field) {
  using Writer = Tpetra::MatrixMarket::Writer<CrsMatrix>;
  const Operator A(job.problem, field.mesh(), field.layout().comm(), job.options.solver.functional);
  Writer::writeSparse(matrix, A.assemble(), "A", "Stroma's least-squares matrix");
  Writer::writeDense(rightHandSide, *A.rightHandSide(), "b", "Stroma's right-hand side");
}

}  // namespace Stroma::detail
