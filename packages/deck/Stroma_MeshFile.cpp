#include "Stroma_MeshFile.hpp"

#include "detail/Stroma_Collective.hpp"
#include "detail/Stroma_Limits.hpp"
#include "detail/Stroma_Text.hpp"
#include "detail/gmsh/Stroma_GmshFile.hpp"

namespace Stroma {

Shape readMeshFile(const std::string& file, const Comm& comm) {
  return detail::shapeOf(
      detail::parseGmsh(detail::readOnRoot(file, "mesh", detail::limits::meshBytes, comm), file));
}

}  // namespace Stroma
