#include "Stroma_MeshFile.hpp"

#include <fmt/format.h>

#include "Stroma_Error.hpp"
#include "detail/Stroma_Collective.hpp"
#include "detail/Stroma_Columns.hpp"
#include "detail/Stroma_Limits.hpp"
#include "detail/Stroma_Lookup.hpp"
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
  return Curve::points(name, detail::aerofoilOrder(detail::parseColumns(bytes, file).pairs));
}

Table readTableFile(const std::string& file, const Comm& comm) {
  const auto [pairs, lines] = detail::parseColumns(
      detail::readOnRoot(file, "table", detail::limits::tableBytes, comm), file);
  if (const std::optional<detail::BadPair> bad = detail::firstBadPair(pairs))
    throw InputError(fmt::format("{}:{}: {}", file, lines[bad->index], bad->reason));
  if (lines.size() == 1)
    throw InputError(fmt::format("{}:{}: a table needs more than this one pair.", file, lines[0]));
  return Table(pairs);
}

}  // namespace Stroma
