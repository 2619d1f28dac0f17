#pragma once

#include "Stroma_Mesh.hpp"
#include "detail/Stroma_Analysis.hpp"

namespace Stroma::detail {

enum class MeshKind {
  Product,
  Local,
  LocalWithoutFans  ///< for what needs elements that meet edge to edge
};

/// A product wherever that is likely to succeed, or if the solver needs one and the domain has one.
MeshKind suitableKind(const Analysis& analysis, bool needsProduct);

/// The mesh that the walls, the corners and the tolerance call for, within the limit on unknowns if
/// any is.
Mesh firstMesh(const Analysis& analysis, const MeshOptions& options, MeshKind kind);

/// The user's limit. The default one makes room for a Shape with many cells or corners.
long long mostUnknowns(const Mesh& first, int fields, const MeshOptions& options);

}  // namespace Stroma::detail
