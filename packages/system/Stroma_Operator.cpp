#include "Stroma_Operator.hpp"

#include <fmt/format.h>

#include <utility>

#include "Stroma_Error.hpp"
#include "detail/Stroma_CrsAssembly.hpp"
#include "detail/Stroma_Form.hpp"
#include "detail/Stroma_Timing.hpp"
#include "detail/Stroma_Vectors.hpp"

namespace Stroma {
namespace {

std::shared_ptr<const detail::Form> formOf(const Problem& problem, const Mesh& mesh,
                                           const Comm& comm, Functional functional) {
  const detail::Equations equations(problem);
  if (equations.isNonlinear())
    throw InputError(
        equations.isScalar() ? equations[0].given->list + "Nonlinear Reaction" : "Problem",
        "an Operator is linear. Use Stroma::solve or Stroma::Solver.");
  return std::make_shared<const detail::Form>(
      equations, std::make_shared<const detail::Layout>(fitted(mesh, equations.domain()), comm),
      functional);
}

}  // namespace

Operator::Operator(const Problem& problem, const Mesh& mesh, const Comm& comm,
                   Functional functional)
    : Operator(formOf(problem, mesh, comm, functional)) {}

Operator::Operator(std::shared_ptr<const detail::Form> form)
    : form_(std::move(form)),
      map_(detail::mapOf(form_->layout(), form_->fields())),
      applyTimer_(detail::timerNamed("operator apply")) {}

void Operator::apply(const MultiVector& X, MultiVector& Y, Teuchos::ETransp /*mode*/, double alpha,
                     double beta) const {
  const detail::Timing timing(*applyTimer_);
  detail::applyByColumns(*map_, X, Y, alpha, beta,
                         [&](const double* x, double* y) { form_->apply(x, y, alpha, beta); });
}

Teuchos::RCP<Vector> Operator::rightHandSide(const Data& data) const {
  const detail::ProjectedLoads loads = form_->project(form_->equations().loads(data));
  auto b = Teuchos::rcp(new Vector(map_));
  detail::withValues(*b, [&](double* values) { form_->residual(values, loads, values); });
  return b;
}

Teuchos::RCP<CrsMatrix> Operator::assemble() const { return detail::assemble(*form_); }

const Mesh& Operator::mesh() const { return form_->layout().mesh(); }

std::string Operator::description() const {
  return fmt::format("Stroma::Operator{{epsilon: {}, elements: {}, unknowns: {}}}",
                     form_->coefficients(0).epsilon, mesh().cells().describeCount(),
                     form_->fields() * mesh().unknowns());
}

void Operator::describe(Teuchos::FancyOStream& out, Teuchos::EVerbosityLevel level) const {
  const detail::Layout& layout = form_->layout();
  if (level == Teuchos::VERB_NONE || layout.comm()->getRank() != 0) return;
  out << description() << '\n';
  if (level < Teuchos::VERB_MEDIUM) return;
  out << fmt::format("  functional: {}\n  ranks: {}\n  kernel: {}\n",
                     form_->functional() == Functional::Scaled ? "Scaled" : "Published",
                     layout.comm()->getSize(), detail::supportedKernels().front().instructionSet);
}

}  // namespace Stroma
