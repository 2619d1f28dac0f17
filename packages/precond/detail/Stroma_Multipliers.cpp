#include "detail/Stroma_Multipliers.hpp"

#include <algorithm>
#include <map>

namespace Stroma::detail {

Multipliers::Multipliers(const Form& form, BlockMatrix& matrix)
    : form_(form), balances_(form.balances()) {
  const Layout& layout = form.layout();
  // A face's key is never negative.
  const auto keyOf = [](long long cell) { return BlockMatrix::unshared - 1 - cell; };
  std::map<long long, int> blocks;
  for (const Element& element : layout.elements()) {
    const auto links = layout.linksOf(element);
    const bool isShared = std::any_of(links.begin(), links.end(), [](const Link& link) {
      return !link.isWall() && link.partner == none;
    });
    blocks[element.cell] = matrix.addBlock(
        form.fields(), isShared ? keyOf(element.cell) : BlockMatrix::unshared, true);
  }
  for (const Element& element : layout.elements()) {
    OfElement& own = elements_.emplace_back();
    const auto add = [&](long long cell) {
      if (blocks.count(cell) == 0) blocks[cell] = matrix.addBlock(form.fields(), keyOf(cell), true);
      own.blocks.push_back(blocks[cell]);
      for (int i = 0; i < form.fields(); ++i)
        own.unknowns.push_back(matrix.starts[own.blocks.back()] + i);
    };
    add(element.cell);
    for (const Link& link : layout.linksOf(element)) {
      if (!link.isWall()) add(link.other);
    }
  }
}

Matrix Multipliers::eliminate(const Element& element, Matrix gathering, Matrix scattering) {
  const Matrix& other = scattering.size() > 0 ? scattering : gathering;
  Matrix block(gathering.rows(), gathering.rows());
  for (int i = 0; i < block.rows(); ++i) {
    for (int j = i; j < block.cols(); ++j)
      block(j, i) = block(i, j) = -dot(&gathering(i, 0), &other(j, 0), other.cols());
  }
  // The multiplier of a balance that is left out is 0.
  for (int i = 0; i < form_.fields(); ++i) {
    if (balances_.mixing(element).row(i).isZero(0)) block(i, i) = -1;
  }
  elements_[element.number].gathering = std::move(gathering);
  elements_[element.number].scattering = std::move(scattering);
  return block;
}

void Multipliers::gather(const double* z, const double* leaks, double* system) const {
  const int fields = form_.fields();
  for (const Element& element : form_.layout().elements()) {
    const OfElement& own = elements_[element.number];
    for (int i = 0; i < own.gathering.rows(); ++i) {
      double& sum = system[own.unknowns[i]];
      for (int field = 0; field < fields; ++field)
        sum -= dot(&own.gathering(i, 1L * field * element.size()),
                   z + form_.offsetOf(field) + element.offset, element.size());
      if (leaks != nullptr && i < fields)
        sum -= dot(&balances_.mixing(element)(i, 0), leaks + 1L * fields * element.number, fields);
    }
  }
}

void Multipliers::scatter(const double* system, double* z, double* multipliers) const {
  const int fields = form_.fields();
  for (const Element& element : form_.layout().elements()) {
    const OfElement& own = elements_[element.number];
    const Matrix& rows = own.scattering.size() > 0 ? own.scattering : own.gathering;
    for (int field = 0; field < fields; ++field) {
      double* const u = z + form_.offsetOf(field) + element.offset;
      for (int i = 0; i < rows.rows(); ++i)
        combine(1, u, -system[own.unknowns[i]], &rows(i, 1L * field * element.size()), u,
                element.size());
      if (multipliers != nullptr)
        multipliers[1L * fields * element.number + field] =
            balances_.mixing(element).col(field).dot(
                entries(system + own.unknowns[0], fields).matrix());
    }
  }
}

}  // namespace Stroma::detail
