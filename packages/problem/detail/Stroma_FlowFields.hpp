#pragma once

#include "Stroma_Problem.hpp"
#include "detail/Stroma_Patchwork.hpp"

namespace Stroma::detail {

inline const Names flowNames{"vx", "vy", "p"};
inline const std::string flowList = "Problem/Flow/";

/// A flow as three fields of the conservation law. Momentum has the flux pI − μ∇v, with ρv·∇v
/// beside it. Mass has the flux v, and belongs to p, whose Influx on a wall is the volume that
/// comes in. Throws an InputError for a flow that makes no sense.
std::vector<NamedField> fieldsOf(const Flow& flow, const Patchwork& domain);

}  // namespace Stroma::detail
