#pragma once

#include "Stroma_Field.hpp"
#include "Stroma_Operator.hpp"

namespace Stroma {

/// The field whose coefficients are the vector x of an Operator's domain.
Field makeField(const Operator& A, const Vector& x);
/// All its fields, in the order of the Problem's. `makeField` gives the first.
std::vector<Field> makeFields(const Operator& A, const Vector& x);

/// A field as a vector of an Operator's domain, projected if the meshes differ.
Teuchos::RCP<Vector> makeVector(const Operator& A, const Field& field);
Teuchos::RCP<Vector> makeVector(const Operator& A, const std::vector<Field>& fields);

}  // namespace Stroma
