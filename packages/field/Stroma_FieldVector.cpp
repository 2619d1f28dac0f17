#include "Stroma_FieldVector.hpp"

#include "Stroma_Error.hpp"
#include "detail/Stroma_Form.hpp"
#include "detail/Stroma_Transfer.hpp"
#include "detail/Stroma_Vectors.hpp"

namespace Stroma {

Field makeField(const Operator& A, const Vector& x) { return makeFields(A, x)[0]; }

std::vector<Field> makeFields(const Operator& A, const Vector& x) {
  detail::requireShapes(*A.getDomainMap(), x, x);
  return detail::split(A.form()->sharedLayout(), A.form()->fields(), detail::valuesOf(x));
}

Teuchos::RCP<Vector> makeVector(const Operator& A, const Field& field) {
  return makeVector(A, std::vector{field});
}

Teuchos::RCP<Vector> makeVector(const Operator& A, const std::vector<Field>& fields) {
  if (static_cast<int>(fields.size()) != A.form()->fields())
    throw InputError("the operator has " + std::to_string(A.form()->fields()) +
                     " fields, so a vector needs as many.");
  return detail::vectorOf(A.getDomainMap(),
                          detail::joined(fields, A.form()->layout(), detail::transfer));
}

}  // namespace Stroma
