#include "Stroma_FieldVector.hpp"

#include "detail/Stroma_Form.hpp"
#include "detail/Stroma_Transfer.hpp"
#include "detail/Stroma_Vectors.hpp"

namespace Stroma {

Field makeField(const Operator& A, const Vector& x) {
  detail::requireShapes(*A.getDomainMap(), x, x);
  return {A.form()->sharedLayout(), detail::valuesOf(x)};
}

Teuchos::RCP<Vector> makeVector(const Operator& A, const Field& field) {
  return detail::vectorOf(A.getDomainMap(), detail::transfer(field, A.form()->layout()));
}

}  // namespace Stroma
