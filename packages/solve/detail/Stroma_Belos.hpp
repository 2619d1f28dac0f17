#pragma once

#include "Stroma_TpetraTypes.hpp"
#include "detail/Stroma_Krylov.hpp"

namespace Stroma::detail {

/// Ax = b, to be solved from x = 0.
struct BelosSystem {
  const Form& form;  ///< it measures the fields
  Teuchos::RCP<const TpetraOperator> matrix;
  Teuchos::RCP<const TpetraOperator> preconditioner;
  Teuchos::RCP<const TpetraOperator> yardstick;  ///< see Krylov
  Teuchos::RCP<Vector> solution;                 ///< holds b on entry
};

IterationReport runCg(const BelosSystem& system, const Stopping& stopping,
                      Teuchos::ParameterList parameters);

/// Stops on the norm of its own preconditioned residual; the caller checks the yardstick.
IterationReport runGmres(const BelosSystem& system, const Stopping& stopping,
                         Teuchos::ParameterList parameters);

}  // namespace Stroma::detail
