#include <Ifpack2_Factory.hpp>
#include <boost/algorithm/string/predicate.hpp>
#include <boost/algorithm/string/trim.hpp>

#include "Stroma_Error.hpp"
#include "detail/Stroma_AssembledInverse.hpp"
#include "detail/Stroma_Blas.hpp"
#include "detail/Stroma_Collective.hpp"
#include "detail/Stroma_Form.hpp"
#include "detail/Stroma_Ifpack2.hpp"
#include "detail/Stroma_Vectors.hpp"

namespace Stroma::detail {
namespace {

/// Unless the list has its own partitioner, the blocks of a block relaxation are the elements.
void useElementBlocks(const Form& form, Teuchos::ParameterList& parameters) {
  const Layout& layout = form.layout();
  if (parameters.isParameter("partitioner: type") ||
      parameters.isParameter("partitioner: local parts"))
    return;
  Teuchos::ArrayRCP<LocalIndex> blockOf(static_cast<LocalIndex>(form.size()));
  for (const Element& element : layout.elements()) {
    for (int field = 0; field < form.fields(); ++field)
      std::fill_n(blockOf.getRawPtr() + form.offsetOf(field) + element.offset, element.size(),
                  element.number);
  }
  parameters.set("partitioner: type", "user").set("partitioner: map", blockOf);
  parameters.set("partitioner: local parts", static_cast<LocalIndex>(layout.elements().size()));
}

MatrixSolver ifpack2Solver(const std::string& type, const Teuchos::ParameterList& parameters,
                           const Teuchos::RCP<const CrsMatrix>& matrix) {
  const auto preconditioner = Ifpack2::Factory::create<Tpetra::RowMatrix<double>>(type, matrix);
  try {
    preconditioner->setParameters(parameters);
    preconditioner->initialize();
    preconditioner->compute();
  } catch (const std::bad_alloc&) {
    throw;
  } catch (const std::exception& error) {
    // Teuchos puts a file, a line and the failed test before the reason.
    const std::string text = boost::trim_copy(std::string(error.what()));
    const std::size_t reason = text.find("\n\n", text.find("Throw test"));
    throw InputError("Solver/Ifpack2",
                     "Ifpack2 " + type + " cannot run with this list: " +
                         text.substr(reason == std::string::npos ? 0 : reason + 2));
  }
  return [preconditioner](const Vector& b, Vector& x) {
    x.putScalar(0);
    preconditioner->apply(b, x);
  };
}

}  // namespace

std::unique_ptr<Inverse> makeIfpack2Inverse(const Form& form, const InverseOptions& options) {
  const std::string& type = options.ifpack2Type;
  Teuchos::ParameterList parameters = options.ifpack2;
  validateIfpack2Parameters(type, parameters);
  if (boost::ends_with(type, " RELAXATION")) useElementBlocks(form, parameters);
  if (type == "BLOCK RELAXATION") parameters.get("relaxation: container", "Dense");
  if (type == "AMESOS2" || type == "SPARSE BLOCK RELAXATION") {
    parameters.sublist("Amesos2");
    parameters.get("Amesos2 solver name", "KLU2");
  }
  collectively(form.layout().comm(), reserveBlasBuffer);
  return makeAssembledInverse(form, options.diagonalScaling, [&](const auto& matrix) {
    return ifpack2Solver(type, parameters, matrix);
  });
}

}  // namespace Stroma::detail
