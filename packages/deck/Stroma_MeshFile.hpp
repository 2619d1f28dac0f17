#pragma once

#include <string>
#include <vector>

#include "Stroma_Shape.hpp"
#include "Stroma_Table.hpp"
#include "Stroma_Types.hpp"

namespace Stroma {

/// The domain of a Gmsh .msh file, with its physical groups as boundaries and regions.
/// Only rank 0 opens the file, and a bad one throws an InputError on every rank. With a null
/// `comm`, the caller reads it alone.
Shape readMeshFile(const std::string& file, const Comm& comm, const ShapeOptions& options = {});

/// Straight lines through the points in two columns of a text file, read as a mesh file is.
Curve readCurveFile(const std::string& name, const std::string& file, const Comm& comm);
/// From a file with more columns: `columns` names x and y by their headers, or by numbers from 1.
Curve readCurveFile(const std::string& name, const std::string& file, const Comm& comm,
                    const std::vector<std::string>& columns);

/// The arguments and the values in two columns of a text file, read in the same way.
Table readTableFile(const std::string& file, const Comm& comm);
Table readTableFile(const std::string& file, const Comm& comm,
                    const std::vector<std::string>& columns);

}  // namespace Stroma
