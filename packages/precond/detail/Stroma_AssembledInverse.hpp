#pragma once

#include <Tpetra_CrsMatrix.hpp>
#include <functional>
#include <memory>

#include "Stroma_TpetraTypes.hpp"
#include "detail/Stroma_Inverse.hpp"

namespace Stroma::detail {

/// x = M⁻¹b for an assembled matrix.
using MatrixSolver = std::function<void(const Vector& b, Vector& x)>;

/// D·M⁻¹·D, where `makeSolver` makes M⁻¹ from the assembled matrix DAD. If `isScaled`, D gives that
/// a unit diagonal: A's own spans tens of decades.
///
/// The matrix lives on the ranks that own rows, as Ifpack2 fails on others. `makeSolver` is called
/// on those.
std::unique_ptr<Inverse> makeAssembledInverse(
    const Form& form, bool isScaled,
    const std::function<MatrixSolver(const Teuchos::RCP<const CrsMatrix>&)>& makeSolver);

}  // namespace Stroma::detail
