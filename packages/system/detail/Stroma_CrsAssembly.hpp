#pragma once

#include "Stroma_TpetraTypes.hpp"

namespace Stroma::detail {

class Form;

/// A as Tpetra's matrix. Collective.
Teuchos::RCP<CrsMatrix> assemble(const Form& form);

}  // namespace Stroma::detail
