#include "detail/Stroma_Multipliers.hpp"

#include <algorithm>
#include <map>

namespace Stroma::detail {

Multipliers::Multipliers(const Form& form, int set, const std::vector<bool>& isMarked,
                         BlockMatrix& matrix)
    : form_(form), balances_(form.balances()), set_(set), fields_(form.coupling().sets()[set]) {
  using Kind = BlockMatrix::Kind;
  const Layout& layout = form.layout();
  const auto size = static_cast<int>(fields_.size());
  // A face's key is never negative.
  const auto keyOf = [&](long long cell) {
    return BlockMatrix::unshared - 1 - (cell * form.fields() + set);
  };
  std::map<long long, int> blocks;
  for (const Element& element : layout.elements()) {
    bool isShared = false;
    bool waits = false;
    for (const Link& link : layout.linksOf(element)) {
      isShared = isShared || (!link.isWall() && link.partner == none);
      waits = waits || (link.isWall() && isMarked[link.number]);
    }
    blocks[element.cell] =
        matrix.addBlock(size, isShared ? keyOf(element.cell) : BlockMatrix::unshared,
                        waits ? Kind::WaitingMultiplier : Kind::Multiplier);
  }
  for (const Element& element : layout.elements()) {
    OfElement& own = elements_.emplace_back();
    const auto add = [&](long long cell) {
      if (blocks.count(cell) == 0)
        blocks[cell] = matrix.addBlock(size, keyOf(cell), Kind::Multiplier);
      own.blocks.push_back(blocks[cell]);
      for (int i = 0; i < size; ++i) own.unknowns.push_back(matrix.starts[own.blocks.back()] + i);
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
      block(j, i) = block(i, j) = -dot(gathering.row(i).data(), other.row(j).data(), other.cols());
  }
  // The multiplier of a balance that is left out is 0.
  for (int i = 0; i < static_cast<int>(fields_.size()); ++i) {
    if (balances_.mixing(element).row(fields_[i]).isZero(0)) block(i, i) = -1;
  }
  elements_[element.number].gathering = std::move(gathering);
  elements_[element.number].scattering = std::move(scattering);
  return block;
}

void Multipliers::gather(const double* z, const double* leaks, double* system) const {
  const auto size = static_cast<int>(fields_.size());
  const std::ptrdiff_t all = form_.fields();
  for (const Element& element : form_.layout().elements()) {
    const OfElement& own = elements_[element.number];
    const FieldSet& members = form_.joint().membersOf(element, set_);
    for (int i = 0; i < own.gathering.rows(); ++i) {
      double& sum = system[own.unknowns[i]];
      for (int k = 0; k < static_cast<int>(members.size()); ++k)
        sum -= dot(&own.gathering(i, 1L * k * element.size()),
                   z + form_.offsetOf(members[k]) + element.offset, element.size());
      if (leaks != nullptr && i < size)
        sum -= dot(&balances_.mixing(element)(fields_[i], 0), leaks + all * element.number, all);
    }
  }
}

void Multipliers::scatter(const double* system, double* z, double* multipliers) const {
  const auto size = static_cast<int>(fields_.size());
  for (const Element& element : form_.layout().elements()) {
    const OfElement& own = elements_[element.number];
    const Matrix& rows = own.scattering.size() > 0 ? own.scattering : own.gathering;
    const FieldSet& members = form_.joint().membersOf(element, set_);
    for (int k = 0; k < static_cast<int>(members.size()); ++k) {
      double* const u = z + form_.offsetOf(members[k]) + element.offset;
      for (int i = 0; i < rows.rows(); ++i)
        combine(1, u, -system[own.unknowns[i]], &rows(i, 1L * k * element.size()), u,
                element.size());
    }
    for (int k = 0; multipliers != nullptr && k < size; ++k) {
      double& multiplier = multipliers[1L * form_.fields() * element.number + fields_[k]] = 0;
      for (int i = 0; i < size; ++i)
        multiplier += balances_.mixing(element)(fields_[i], fields_[k]) * system[own.unknowns[i]];
    }
  }
}

}  // namespace Stroma::detail
