#include "detail/Stroma_Assembly.hpp"

#include <Tpetra_CrsMatrix.hpp>
#include <algorithm>

#include <limits>
#include <map>

#include "Stroma_Error.hpp"
#include "detail/Stroma_Collective.hpp"
#include "detail/Stroma_Form.hpp"
#include "detail/Stroma_Timing.hpp"
#include "detail/Stroma_Vectors.hpp"

namespace Stroma::detail {
namespace {

int modesAt(const Layout& space, const Index& index, Axis axis) {
  return space.mesh()[axis][index[axis]].modes();
}

/// This rank's columns: its own unknowns, then those of the elements around its block.
class Columns {
 public:
  explicit Columns(const Layout& space) : space_(space) {
    std::map<long long, int> ghostSizes;
    for (const Element& element : space.elements()) {
      add(space.globalOffset(element.index), element.size());
      for (const Side side : allSides) {
        const std::optional<Index> next = space.neighbour(element, side);
        if (!next || space.find(*next) != nullptr) continue;
        ghostSizes[space.globalOffset(*next)] =
            modesAt(space, *next, Axis::X) * modesAt(space, *next, Axis::Y);
      }
    }
    for (const auto& [offset, size] : ghostSizes) add(offset, size);
  }

  LocalIndex firstOf(const Index& index) const { return first_.at(space_.globalOffset(index)); }
  const std::vector<GlobalIndex>& globalIndices() const { return indices_; }

 private:
  void add(long long offset, int size) {
    first_[offset] = static_cast<LocalIndex>(indices_.size());
    for (int i = 0; i < size; ++i) indices_.push_back(globalIndex(offset + i));
  }

  const Layout& space_;
  std::map<long long, LocalIndex> first_;
  std::vector<GlobalIndex> indices_;
};

/// One of the five blocks in an element's rows.
struct Block {
  LocalIndex firstColumn;
  Matrix columns;  ///< one in each row
};

Block probe(const Form& form, const Layout& space, const Columns& columns, const Element& element,
            std::optional<Side> side) {
  const Index index = side ? *space.neighbour(element, *side) : element.index;
  const int rows = modesAt(space, index, Axis::X);
  const int cols = modesAt(space, index, Axis::Y);
  const Element& full = form.layout().elements()[element.number];
  Block block{columns.firstOf(index), Matrix(rows * cols, element.size())};
  Matrix column(full.rows, full.cols);
  for (int mode = 0; mode < rows * cols; ++mode) {
    form.blockColumn(full, side, {{mode / cols, mode % cols}}, column.data());
    Eigen::Map<Matrix>(&block.columns(mode, 0), element.rows, element.cols) =
        column.topLeftCorner(element.rows, element.cols);
  }
  return block;
}

struct SparseRows {
  void append(const std::vector<Block>& blocks, int row) {
    for (const Block& block : blocks) {
      for (int j = 0; j < block.columns.rows(); ++j) {
        if (block.columns(j, row) == 0) continue;
        columns.push_back(block.firstColumn + j);
        values.push_back(block.columns(j, row));
      }
    }
    if (values.size() > std::numeric_limits<int>::max()) {
      throw InputError("Mesh",
                       "the assembled matrix has too many entries for a rank. Use more ranks.");
    }
    starts.push_back(values.size());
  }

  std::vector<std::size_t> starts{0};
  std::vector<LocalIndex> columns;
  std::vector<double> values;
};

}  // namespace

Teuchos::RCP<CrsMatrix> assemble(const Form& form, const Layout& space) {
  const Timing timing("assembly");
  const Columns columns(space);
  SparseRows rows;
  collectively(space.comm(), [&] {
    for (const Element& element : space.elements()) {
      std::vector<Block> blocks{probe(form, space, columns, element, std::nullopt)};
      for (const Side side : allSides) {
        if (space.neighbour(element, side))
          blocks.push_back(probe(form, space, columns, element, side));
      }
      std::sort(blocks.begin(), blocks.end(),
                [](const Block& a, const Block& b) { return a.firstColumn < b.firstColumn; });
      for (int row = 0; row < element.size(); ++row) rows.append(blocks, row);
    }
  });

  const Teuchos::RCP<const Map> map = mapOf(space);
  const auto columnMap = overlappingMap(columns.globalIndices(), space.comm());

  const auto borrowed = [](auto& vector) {
    return Teuchos::arcpFromArrayView(Teuchos::arrayViewFromVector(vector));
  };
  // Tpetra copies the three arrays.
  auto matrix = Teuchos::rcp(new CrsMatrix(map, columnMap, borrowed(rows.starts),
                                           borrowed(rows.columns), borrowed(rows.values)));
  matrix->fillComplete(map, map);
  return matrix;
}

}  // namespace Stroma::detail
