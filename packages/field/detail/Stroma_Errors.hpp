#pragma once

#include "Stroma_ErrorNorms.hpp"
#include "detail/Stroma_Coefficients.hpp"

namespace Stroma::detail {

/// See errorNorms.
ErrorNorms errorsOf(const Field& field, const Coefficients& coefficients);

}  // namespace Stroma::detail
