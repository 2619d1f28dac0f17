#include "detail/Stroma_Assembly.hpp"

#include "detail/Stroma_Collective.hpp"
#include "detail/Stroma_Timing.hpp"

namespace Stroma::detail {

namespace {

BlockRow emptyRow(const Layout& space, const Element& element, int fields) {
  BlockRow row;
  for (int field = 0; field < fields; ++field) {
    row[space.globalOffset(element.cell, field, fields)] =
        Matrix::Zero(element.size(), element.size());
    for (const Link& link : space.linksOf(element)) {
      if (!link.isWall())
        row[space.globalOffset(link.other, field, fields)] =
            Matrix::Zero(space.cells()[link.other].size(), element.size());
    }
  }
  return row;
}

}  // namespace

// One mode at a time is set in all elements at once, so that neighbours need only their traces.
std::vector<BlockRow> blockRowsOf(const Form& form, const Layout& space) {
  const Timing timing("assembly");
  const Layout& layout = form.layout();
  const int fields = form.fields();
  std::vector<BlockRow> rows(fields * layout.elements().size());
  std::vector<double> unit(form.size());
  std::vector<double> column(1L * fields * layout.mostModes() * layout.mostModes());

  // The mode (i, j) of a field in a cell, which is an element or lies across one of its links.
  const auto addPart = [&](int field, int i, int j, const Element& element, const Link* link) {
    const long long number = link != nullptr ? link->other : element.cell;
    const Cell cell = space.cells()[number];
    if (i >= cell[Axis::X].modes() || j >= cell[Axis::Y].modes()) return;
    const Element& kept = space.elements()[element.number];
    form.partOfProduct(element, unit.data(), link, column.data());
    for (int row = 0; row < fields; ++row) {
      Matrix& block = rows[row * layout.elements().size() + element.number].at(
          space.globalOffset(number, field, fields));
      matrixAt(View{&block(i * cell[Axis::Y].modes() + j, 0), kept.rows, kept.cols}) +=
          matrixAt(View{&column[1L * row * element.size()], kept.rows, kept.cols, element.cols});
    }
  };

  collectively(layout.comm(), [&] {
    for (std::size_t row = 0; row < rows.size(); ++row)
      rows[row] = emptyRow(space, space.elements()[row % layout.elements().size()], fields);
  });
  for (int mode = 0; mode < fields * space.mostModes() * space.mostModes(); ++mode) {
    const int field = mode % fields;
    const int i = mode / fields / space.mostModes();
    const int j = mode / fields % space.mostModes();
    const auto setMode = [&](double value) {
      for (const Element& element : layout.elements()) {
        if (i < element.rows && j < element.cols)
          unit[form.offsetOf(field) + element.offset + 1L * i * element.cols + j] = value;
      }
    };
    setMode(1);
    form.tracesOf(unit.data(), Laws::Linearised);
    for (const Element& element : layout.elements()) {
      addPart(field, i, j, element, nullptr);
      for (const Link& link : layout.linksOf(element)) {
        if (!link.isWall()) addPart(field, i, j, element, &link);
      }
    }
    setMode(0);
  }
  return rows;
}

}  // namespace Stroma::detail
