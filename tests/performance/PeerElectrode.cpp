// The voltammogram of a microdisk, by deal.II.

#include <deal.II/base/multithread_info.h>
#include <deal.II/dofs/dof_tools.h>
#include <deal.II/fe/fe_q.h>
#include <deal.II/fe/fe_system.h>
#include <deal.II/fe/fe_values.h>
#include <deal.II/grid/grid_generator.h>
#include <deal.II/grid/tria.h>
#include <deal.II/lac/dynamic_sparsity_pattern.h>
#include <deal.II/lac/sparse_direct.h>
#include <deal.II/lac/sparse_matrix.h>

#include <algorithm>
#include <array>
#include <chrono>

#include "Peer.hpp"

namespace peer {
namespace {

using namespace dealii;

// Lengths are in the disk's radius, times in its square over D, and potentials in RT/F.
constexpr double farWall = 60;
constexpr double halfSweep = 24;
constexpr double reach = 0.3 * 38.92;

/// Widths that grow by a ratio, until they add up to a length.
std::vector<double> growingWidths(double first, double ratio, double length) {
  std::vector<double> widths{first};
  double sum = first;
  for (; sum * ratio < length / 1.5; sum *= ratio) widths.push_back(sum * (ratio - 1));
  widths.push_back(length - sum);
  return widths;
}

/// Both species, on a product mesh that is graded towards the disk's edge.
struct Cell {
  explicit Cell(const Sweep& sweep) : element(FE_Q<2>(sweep.degree), 2), dofs(mesh) {
    std::vector<double> radial = growingWidths(sweep.finest, sweep.ratio, 1);
    std::reverse(radial.begin(), radial.end());
    for (const double width : growingWidths(sweep.finest, sweep.ratio, farWall - 1))
      radial.push_back(width);
    GridGenerator::subdivided_hyper_rectangle(
        mesh, {radial, growingWidths(sweep.finest, sweep.ratio, farWall)}, Point<2>(),
        Point<2>(farWall, farWall));
    dofs.distribute_dofs(element);
    Table<2, DoFTools::Coupling> apart(2, 2);
    apart(0, 0) = apart(1, 1) = DoFTools::always;
    DynamicSparsityPattern couplings(dofs.n_dofs());
    DoFTools::make_sparsity_pattern(dofs, apart, couplings);
    forEachOnDisk([&](const auto& cell) {
      std::vector<types::global_dof_index> indices(element.n_dofs_per_face());
      cell->face(bottom)->get_dof_indices(indices);
      for (const auto row : indices) couplings.add_entries(row, indices.begin(), indices.end());
    });
    pattern.copy_from(couplings);
    for (SparseMatrix<double>* matrix : {&mass, &stiffness, &turning[0], &turning[1]})
      matrix->reinit(pattern);
    for (Vector<double>& vector : isOf) vector.reinit(dofs.n_dofs());
    assembleInterior();
    assembleDisk();
  }

  template <class Use>
  void forEachOnDisk(Use use) const {
    for (const auto& cell : dofs.active_cell_iterators()) {
      if (cell->at_boundary(bottom) && cell->center()[0] < 1) use(cell);
    }
  }

  unsigned speciesOf(unsigned shape) const {
    return element.system_to_component_index(shape).first;
  }

  void assembleInterior() {
    FEValues<2> phi(
        element, QGauss<2>(element.degree + 1),
        update_values | update_gradients | update_JxW_values | update_quadrature_points);
    const unsigned n = element.n_dofs_per_cell();
    std::vector<types::global_dof_index> indices(n);
    for (const auto& cell : dofs.active_cell_iterators()) {
      phi.reinit(cell);
      cell->get_dof_indices(indices);
      FullMatrix<double> values(n, n);
      FullMatrix<double> slopes(n, n);
      for (unsigned i = 0; i < n; ++i) {
        isOf.at(speciesOf(i))[indices[i]] = 1;
        for (unsigned j = 0; j < n; ++j) {
          for (unsigned q = 0; q < phi.n_quadrature_points && speciesOf(i) == speciesOf(j); ++q) {
            const double weight = phi.quadrature_point(q)[0] * phi.JxW(q);
            values(i, j) += weight * phi.shape_value(i, q) * phi.shape_value(j, q);
            slopes(i, j) += weight * phi.shape_grad(i, q) * phi.shape_grad(j, q);
          }
        }
      }
      mass.add(indices, values);
      stiffness.add(indices, slopes);
    }
  }

  void assembleDisk() {
    FEFaceValues<2> phi(element, QGauss<1>(element.degree + 1),
                        update_values | update_JxW_values | update_quadrature_points);
    std::vector<types::global_dof_index> indices(element.n_dofs_per_cell());
    forEachOnDisk([&](const auto& cell) {
      phi.reinit(cell, bottom);
      cell->get_dof_indices(indices);
      for (unsigned i = 0; i < indices.size(); ++i) {
        for (unsigned j = 0; j < indices.size(); ++j) {
          if (!element.has_support_on_face(i, bottom) || !element.has_support_on_face(j, bottom))
            continue;
          double sum = 0;
          for (const unsigned q : phi.quadrature_point_indices())
            sum += phi.quadrature_point(q)[0] * phi.JxW(q) * phi.shape_value(i, q) *
                   phi.shape_value(j, q);
          turning.at(speciesOf(j))
              .add(indices[i], indices[j], speciesOf(i) == speciesOf(j) ? sum : -sum);
        }
      }
    });
  }

  static constexpr unsigned bottom = 2;

  Triangulation<2> mesh;
  FESystem<2> element;
  DoFHandler<2> dofs;
  SparsityPattern pattern;
  SparseMatrix<double> mass;
  SparseMatrix<double> stiffness;
  std::array<SparseMatrix<double>, 2> turning;  ///< of each species into the other, at a unit rate
  std::array<Vector<double>, 2> isOf;           ///< 1 for the unknowns of each species
};

}  // namespace

Solution voltammogram(const Sweep& sweep) {
  const auto start = std::chrono::steady_clock::now();
  MultithreadInfo::set_thread_limit(1);
  const Cell cell(sweep);
  SparseMatrix<double> matrix(cell.pattern);
  SparseDirectUMFPACK factors;
  const double length = 2 * halfSweep / sweep.steps;
  Vector<double> u = cell.isOf[0];
  Vector<double> older = u;
  std::vector<double> currents;
  for (int step = 1; step <= sweep.steps; ++step) {
    const double potential = reach * (2 * std::abs(step * length / halfSweep - 1) - 1);
    const std::array rates{std::exp(-potential / 2), std::exp(potential / 2)};
    matrix.copy_from(cell.stiffness);
    matrix.add(1.5 / length, cell.mass);
    for (const int species : {0, 1}) matrix.add(rates.at(species), cell.turning.at(species));
    older.sadd(-0.5 / length, 2 / length, u);
    cell.mass.vmult(u, std::exchange(older, u));
    factors.initialize(matrix);
    factors.solve(u);
    double& current = currents.emplace_back();
    for (const int species : {0, 1})
      current += M_PI / 2 * rates.at(species) *
                 cell.turning.at(species).matrix_scalar_product(cell.isOf[0], u);
  }
  const double peak = *std::max_element(currents.begin(), currents.end());
  return {std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count(),
          cell.dofs.n_dofs(), 0, [peak](double, double) { return peak; }};
}

}  // namespace peer
