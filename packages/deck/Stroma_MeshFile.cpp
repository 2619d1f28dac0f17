#include "Stroma_MeshFile.hpp"

#include <fmt/format.h>

#include "Stroma_Error.hpp"
#include "detail/Stroma_Collective.hpp"
#include "detail/Stroma_Columns.hpp"
#include "detail/Stroma_Limits.hpp"
#include "detail/Stroma_Lookup.hpp"
#include "detail/Stroma_Outline.hpp"
#include "detail/Stroma_Text.hpp"
#include "detail/gmsh/Stroma_GmshFile.hpp"

namespace Stroma {

Shape readMeshFile(const std::string& file, const Comm& comm, const ShapeOptions& options) {
  return detail::shapeOf(
      detail::parseGmsh(detail::readOnRoot(file, "mesh", detail::limits::meshBytes, comm), file),
      options);
}

Curve readCurveFile(const std::string& name, const std::string& file, const Comm& comm) {
  return readCurveFile(name, file, comm, {});
}

Curve readCurveFile(const std::string& name, const std::string& file, const Comm& comm,
                    const std::vector<std::string>& columns) {
  const std::string bytes =
      detail::readOnRoot(file, "file of points", detail::limits::tableBytes, comm);
  detail::CurveParts parts = Curve::points(name, detail::parsePoints(bytes, file, columns)).parts();
  parts.ends = detail::CurveParts::Ends::Measured;
  return Curve(parts);
}

Table readTableFile(const std::string& file, const Comm& comm) {
  return readTableFile(file, comm, {});
}

Table readTableFile(const std::string& file, const Comm& comm,
                    const std::vector<std::string>& columns) {
  const auto [pairs, lines] = detail::parseColumns(
      detail::readOnRoot(file, "table", detail::limits::tableBytes, comm), file, columns);
  if (const std::optional<detail::BadPair> bad = detail::firstBadPair(pairs))
    throw InputError(fmt::format("{}:{}: {}", file, lines[bad->index], bad->reason));
  if (lines.size() == 1)
    throw InputError(fmt::format("{}:{}: a table needs more than this one pair.", file, lines[0]));
  return Table(pairs);
}

}  // namespace Stroma
