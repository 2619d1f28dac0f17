#pragma once

#include "Stroma_TpetraTypes.hpp"

namespace Stroma::detail {

class Form;
class Layout;

/// The rows and columns of A for the modes of `space`: the form's layout, or one of lower degrees.
Teuchos::RCP<CrsMatrix> assemble(const Form& form, const Layout& space);

}  // namespace Stroma::detail
