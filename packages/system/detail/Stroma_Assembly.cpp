#include "detail/Stroma_Assembly.hpp"

#include "detail/Stroma_Collective.hpp"
#include "detail/Stroma_Timing.hpp"

namespace Stroma::detail {

// One mode at a time is set in all elements at once, so that neighbours need only their traces.
std::vector<BlockRow> blockRowsOf(const Form& form, const Layout& space) {
  const Timing timing("assembly");
  const Layout& layout = form.layout();
  std::vector<BlockRow> rows(layout.elements().size());
  collectively(layout.comm(), [&] {
    for (const Element& element : space.elements()) {
      rows[element.number][space.globalOffset(element.cell)] =
          Matrix::Zero(element.size(), element.size());
      for (const Link& link : space.linksOf(element)) {
        if (!link.isWall())
          rows[element.number][space.globalOffset(link.other)] =
              Matrix::Zero(space.cells()[link.other].size(), element.size());
      }
    }
  });
  std::vector<double> unit(layout.localSize());
  std::vector<double> column(1L * layout.mostModes() * layout.mostModes());
  for (int i = 0; i < space.mostModes(); ++i) {
    for (int j = 0; j < space.mostModes(); ++j) {
      const auto setMode = [&](double value) {
        for (const Element& element : layout.elements()) {
          if (i < element.rows && j < element.cols)
            unit[element.offset + 1L * i * element.cols + j] = value;
        }
      };
      setMode(1);
      form.tracesOf(unit.data());
      for (const Element& element : layout.elements()) {
        const Element& kept = space.elements()[element.number];
        const auto addPart = [&](long long number, const Link* link) {
          const Cell cell = space.cells()[number];
          if (i >= cell[Axis::X].modes() || j >= cell[Axis::Y].modes()) return;
          form.partOfProduct(element, unit.data(), link, column.data());
          Matrix& block = rows[element.number].at(space.globalOffset(number));
          matrixAt(View{&block(i * cell[Axis::Y].modes() + j, 0), kept.rows, kept.cols}) +=
              matrixAt(View{column.data(), kept.rows, kept.cols, element.cols});
        };
        addPart(element.cell, nullptr);
        for (const Link& link : layout.linksOf(element)) {
          if (!link.isWall()) addPart(link.other, &link);
        }
      }
      setMode(0);
    }
  }
  return rows;
}

}  // namespace Stroma::detail
