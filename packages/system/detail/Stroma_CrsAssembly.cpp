#include "detail/Stroma_CrsAssembly.hpp"

#include <Tpetra_CrsMatrix.hpp>
#include <algorithm>
#include <limits>
#include <map>

#include "Stroma_Error.hpp"
#include "detail/Stroma_Assembly.hpp"
#include "detail/Stroma_Collective.hpp"
#include "detail/Stroma_Vectors.hpp"

namespace Stroma::detail {
namespace {

/// This rank's columns: its own unknowns, then those of its neighbours on other ranks.
struct Columns {
  Columns(const Layout& layout, int fields) {
    const auto add = [&](long long offset, long long cell) {
      if (!first.try_emplace(offset, indices.size()).second) return;
      for (int i = 0; i < layout.cells()[cell].size(); ++i)
        indices.push_back(globalIndex(offset + i));
    };
    std::map<long long, long long> ghosts;
    for (int field = 0; field < fields; ++field) {
      for (const Link& link : layout.links()) {
        if (!link.isWall()) ghosts[layout.globalOffset(link.other, field, fields)] = link.other;
      }
      for (const Element& element : layout.elements())
        add(layout.globalOffset(element.cell, field, fields), element.cell);
    }
    for (const auto& [offset, cell] : ghosts) add(offset, cell);
  }

  std::map<long long, LocalIndex> first;
  std::vector<GlobalIndex> indices;
};

struct SparseRows {
  void append(const BlockRow& blocks, const Columns& known) {
    std::map<LocalIndex, const Matrix*> sorted;
    for (const auto& [offset, block] : blocks) sorted[known.first.at(offset)] = &block;
    for (int row = 0; row < blocks.begin()->second.cols(); ++row) {
      for (const auto& [first, block] : sorted) {
        for (int j = 0; j < block->rows(); ++j) {
          if ((*block)(j, row) == 0) continue;
          columns.push_back(first + j);
          values.push_back((*block)(j, row));
        }
      }
      starts.push_back(values.size());
    }
    if (values.size() > std::numeric_limits<int>::max())
      throw InputError("Mesh",
                       "the assembled matrix has too many entries for a rank. Use more ranks.");
  }

  std::vector<std::size_t> starts{0};
  std::vector<LocalIndex> columns;
  std::vector<double> values;
};

}  // namespace

Teuchos::RCP<CrsMatrix> assemble(const Form& form) {
  const Layout& layout = form.layout();
  const Teuchos::RCP<const Map> map = mapOf(layout, form.fields());
  const Columns columns(layout, form.fields());
  std::vector<BlockRow> blocks = blockRowsOf(form, layout);
  SparseRows rows;
  collectively(layout.comm(), [&] {
    for (BlockRow& row : blocks) rows.append(std::exchange(row, {}), columns);
  });

  const auto borrowed = [](auto& vector) {
    return Teuchos::arcpFromArrayView(Teuchos::arrayViewFromVector(vector));
  };
  // Tpetra copies the three arrays.
  auto matrix = Teuchos::rcp(new CrsMatrix(map, overlappingMap(columns.indices, layout.comm()),
                                           borrowed(rows.starts), borrowed(rows.columns),
                                           borrowed(rows.values)));
  matrix->fillComplete(map, map);
  return matrix;
}

}  // namespace Stroma::detail
