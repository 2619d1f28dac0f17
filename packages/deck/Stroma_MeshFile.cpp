#include "Stroma_MeshFile.hpp"

#include "detail/Stroma_Collective.hpp"
#include "detail/Stroma_Columns.hpp"
#include "detail/Stroma_Limits.hpp"
#include "detail/Stroma_Text.hpp"
#include "detail/gmsh/Stroma_GmshFile.hpp"

namespace Stroma {

Shape readMeshFile(const std::string& file, const Comm& comm, const ShapeOptions& options) {
  return detail::shapeOf(
      detail::parseGmsh(detail::readOnRoot(file, "mesh", detail::limits::meshBytes, comm), file),
      options);
}

Curve readCurveFile(const std::string& name, const std::string& file, const Comm& comm) {
  const std::string bytes =
      detail::readOnRoot(file, "file of points", detail::limits::tableBytes, comm);
  return Curve::points(name, detail::aerofoilOrder(detail::parseColumns(bytes, file)));
}

}  // namespace Stroma
