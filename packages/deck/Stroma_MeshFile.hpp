#pragma once

#include <string>

#include "Stroma_Shape.hpp"
#include "Stroma_Types.hpp"

namespace Stroma {

/// The domain of a Gmsh .msh file, with its physical groups as boundaries and regions.
/// Only rank 0 opens the file, and a bad one throws an InputError on every rank. With a null
/// `comm`, the caller reads it alone.
Shape readMeshFile(const std::string& file, const Comm& comm);

}  // namespace Stroma
