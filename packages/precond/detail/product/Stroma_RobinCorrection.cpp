#include "detail/product/Stroma_RobinCorrection.hpp"

#include <algorithm>

#include "detail/Stroma_Collective.hpp"
#include "detail/Stroma_Form.hpp"
#include "detail/Stroma_Partitions.hpp"
#include "detail/product/Stroma_Dense.hpp"

namespace Stroma::detail {
namespace {

bool varies(const Form& form, Side side) {
  return form.terms(0).mostRobin(static_cast<int>(side)) >
         form.terms(0).leastRobin(static_cast<int>(side));
}

/// B₀v and v at a side, for each eigenvector v of the axis that crosses it.
Matrix endsAt(const Form& form, Side side, const Matrix& vectors) {
  const Partition& partition = form.layout().mesh()[normalOf(side)];
  const Interval& interval = isUpper(side) ? partition.back() : partition.front();
  const Matrix trace = product(
      endsOf(interval.modes(), interval.halfWidth(), side),
      vectors.middleRows(isUpper(side) ? vectors.rows() - interval.modes() : 0, interval.modes()));
  Matrix ends(2, vectors.cols());
  ends << trace.row(1) + form.terms(0).leastRobin(static_cast<int>(side)) * trace.row(0),
      trace.row(0);
  return ends;
}

/// Collective. A row for each mode along a side: 1 / (ω + α₀), then its row of the product with
/// α − α₀ on its interval.
Matrix departuresAlong(const Form& form, Side side) {
  const Layout& layout = form.layout();
  const Axis normal = normalOf(side);
  const double least = form.terms(0).leastRobin(static_cast<int>(side));
  const int width = 1 + layout.mostModes();
  const auto modes = static_cast<int>(modesOf(layout.mesh()[other(normal)]));
  std::vector<double> values(static_cast<std::size_t>(modes) * width);
  auto rows = matrixAt(View{values.data(), modes, width});
  for (const Element& element : layout.elements()) {
    const Link& link = layout.linksOf(element)[static_cast<int>(side)];
    if (!link.isWall()) continue;
    const EdgeTerm& edge = form.terms(0)[link];
    const double omega = edge.k * element.modes(normal) / 2;
    const int first =
        layout.grid().firstMode(other(normal), layout.cells().indexOf(element.cell)[other(normal)]);
    rows.block(first, 0, edge.modes, 1).setConstant(1 / (omega + least));
    rows.block(first, 1, edge.modes, edge.modes) =
        *edge.robinProduct - least * Matrix::Identity(edge.modes, edge.modes);
  }
  sumOverRanks(layout.comm(), values);
  return rows;
}

/// At a typical frequency ω, the functional divides a residual by about ω + α. Equal residuals,
/// B(v + Eg) / (ω + α) = B₀v / (ω + α₀), then ask that BEg = (α − α₀)(B₀v / (ω + α₀) − v).
/// This is the matrix of the right side, in the eigenvectors' basis.
Matrix misfitOf(const Matrix& departures, const Partition& partition, const Matrix& vectors) {
  const Eigen::Index n = vectors.cols();
  Matrix images(n, 2 * n);
  int first = 0;
  for (const Interval& interval : partition) {
    const int modes = interval.modes();
    const Matrix image = interval.halfWidth() * product(departures.block(first, 1, modes, modes),
                                                        vectors.middleRows(first, modes));
    images.middleRows(first, modes) << departures(first, 0) * image, -image;
    first += modes;
  }
  Matrix misfit(n, 2 * n);
  multiplyLarge(view(vectors).transposed(), view(images), 0, writable(misfit));
  return misfit;
}

}  // namespace

bool RobinCorrection::isNeeded(const Form& form) {
  return std::any_of(allSides.begin(), allSides.end(),
                     [&](Side side) { return varies(form, side); });
}

RobinCorrection::RobinCorrection(const Form& form, const PerAxis<const LineSpectrum*>& spectra,
                                 const Matrix& wholeInverse)
    : layout_(form.layout()),
      extension_(layout_.grid().span(Axis::X).modes, layout_.grid().span(Axis::Y).modes) {
  const Comm& comm = layout_.comm();
  const Mesh& mesh = layout_.mesh();
  int size = 0;
  for (const Side side : allSides) {
    if (!varies(form, side)) continue;
    const Axis tangent = tangentOf(side);
    Wall wall{side, size, static_cast<int>(modesOf(mesh[tangent]))};
    wall.ends.resize(2, modesOf(mesh[normalOf(side)]));
    const Matrix departures = departuresAlong(form, side);
    collectively(comm, [&] {
      if (comm->getRank() != 0) return;
      wall.ends = endsAt(form, side, spectra[normalOf(side)]->vectors);
      wall.misfit = misfitOf(departures, mesh[tangent], spectra[tangent]->vectors);
    });
    broadcast(comm, 0, wall.ends.data(), wall.ends.size());
    size += wall.modes;
    walls_.push_back(std::move(wall));
  }
  traces_.resize(2L * size);
  collectively(comm, [&] {
    if (comm->getRank() == 0) factor(wholeInverse);
  });
}

void RobinCorrection::factor(const Matrix& wholeInverse) {
  const auto size = static_cast<Eigen::Index>(traces_.size() / 2);
  Eigen::MatrixXd matrix(size, size);
  for (const Wall& wall : walls_) {
    const Axis normal = normalOf(wall.side);
    const Matrix inverse = normal == Axis::Y ? wholeInverse : wholeInverse.transpose();
    for (const Wall& source : walls_) {
      // B₀E and the value of E at this wall, with its modes as rows and the source's as columns.
      const auto traceOf = [&](const Row& end) -> Matrix {
        const Row load = source.ends.row(0);
        if (normalOf(source.side) != normal) return load.asDiagonal() * inverse * end.asDiagonal();
        return (inverse * end.cwiseProduct(load).transpose()).asDiagonal();
      };
      Matrix block = traceOf(wall.ends.row(0));
      multiplyLarge({&wall.misfit(0, wall.modes), wall.modes, wall.modes, 2L * wall.modes},
                    view(traceOf(-wall.ends.row(1))), 1, writable(block));
      matrix.block(wall.first, source.first, wall.modes, source.modes) = block;
    }
  }
  // Where two walls meet, each can give B₀ ⊗ B₀ at the corner, so E has a null vector. Left in the
  // matrix, it makes a pivot of pure round-off, which is now and then too small to divide by.
  const Eigen::VectorXd diagonal = matrix.diagonal().cwiseAbs();
  for (const Wall& x : walls_) {
    for (const Wall& y : walls_) {
      if (normalOf(x.side) != Axis::X || normalOf(y.side) != Axis::Y) continue;
      Eigen::VectorXd null = Eigen::VectorXd::Zero(size);
      null.segment(x.first, x.modes) = y.ends.row(0);
      null.segment(y.first, y.modes) = -x.ends.row(0);
      const Eigen::VectorXd weighted = diagonal.cwiseProduct(null);
      matrix += weighted * (weighted.transpose() / weighted.dot(null));
    }
  }
  capacitance_.compute(matrix);
}

// T = I + E (BE)⁻¹ F Z, where Z takes the traces B₀v and v, and F holds the misfits.
void RobinCorrection::apply(const Matrix& inverse, Matrix& block) const {
  const bool isRoot = layout_.comm()->getRank() == 0;
  Eigen::VectorXd g(traces_.size() / 2);

  takeTraces(block);
  if (isRoot) {  // D⁻¹ Zᵀ Fᵀ (BE)⁻ᵀ Eᵀ r, as Eᵀr = B₀D⁻¹r
    for (const Wall& wall : walls_)
      g.segment(wall.first, wall.modes) = tracesOf(wall).head(wall.modes);
    g = capacitance_.transpose().solve(Eigen::VectorXd(g));
    for (const Wall& wall : walls_)
      tracesOf(wall) = wall.misfit.transpose() * g.segment(wall.first, wall.modes);
  }
  addExtension(inverse, block);

  takeTraces(block);
  if (isRoot) {  // E (BE)⁻¹ F Z of the sum so far
    for (const Wall& wall : walls_)
      g.segment(wall.first, wall.modes) = wall.misfit * tracesOf(wall);
    g = capacitance_.solve(Eigen::VectorXd(g));
    entries(traces_) = 0;
    for (const Wall& wall : walls_)
      tracesOf(wall).head(wall.modes) = g.segment(wall.first, wall.modes);
  }
  addExtension(inverse, block);
}

void RobinCorrection::takeTraces(const Matrix& block) const {
  entries(traces_) = 0;
  for (const Wall& wall : walls_) {
    if (!layout_.grid().place()) break;
    if (normalOf(wall.side) == Axis::X) {
      multiply(ownEnds(wall), view(block), ownTraces(wall));
    } else {
      matrixAt(ownTraces(wall)) = matrixAt(ownEnds(wall)).lazyProduct(block.transpose());
    }
  }
  sumOverRanks(layout_.comm(), traces_);
}

/// block += D⁻¹Zᵀ of rank 0's traces.
void RobinCorrection::addExtension(const Matrix& inverse, Matrix& block) const {
  broadcast(layout_.comm(), 0, traces_.data(), traces_.size());
  if (!layout_.grid().place()) return;
  extension_.setZero();
  for (const Wall& wall : walls_) {
    PerAxis<ConstView> factors{{ownEnds(wall), ownEnds(wall)}};
    factors[tangentOf(wall.side)] = ownTraces(wall);
    multiply(1, factors[Axis::X].transposed(), factors[Axis::Y], 1, writable(extension_));
  }
  block += inverse.cwiseProduct(extension_);
}

Eigen::Map<Eigen::VectorXd> RobinCorrection::tracesOf(const Wall& wall) const {
  return {&traces_[2L * wall.first], 2L * wall.modes};
}

View RobinCorrection::ownTraces(const Wall& wall) const {
  const Span own = layout_.grid().span(tangentOf(wall.side));
  return {&tracesOf(wall)[own.firstMode], 2, own.modes, wall.modes};
}

ConstView RobinCorrection::ownEnds(const Wall& wall) const {
  const Span own = layout_.grid().span(normalOf(wall.side));
  return {&wall.ends(0, own.firstMode), 2, own.modes, wall.ends.cols()};
}

}  // namespace Stroma::detail
