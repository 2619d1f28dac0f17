#pragma once

#include <Teuchos_Comm.hpp>
#include <Teuchos_RCP.hpp>

namespace Stroma {

using Comm = Teuchos::RCP<const Teuchos::Comm<int>>;

/// The least-squares functional; doc/method.md defines both.
enum class Functional {
  Scaled,    ///< physical norms with powers of ε: the error does not depend on ε
  Published  ///< the paper's, which fails below ε = 0.01
};

}  // namespace Stroma
