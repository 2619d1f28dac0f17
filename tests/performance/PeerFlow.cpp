// Schäfer and Turek's cylinder at a Reynolds number of 20, by deal.II.

#include <deal.II/base/function.h>
#include <deal.II/base/multithread_info.h>
#include <deal.II/dofs/dof_tools.h>
#include <deal.II/fe/fe_q.h>
#include <deal.II/fe/fe_system.h>
#include <deal.II/fe/fe_values.h>
#include <deal.II/fe/mapping_q.h>
#include <deal.II/grid/grid_generator.h>
#include <deal.II/grid/tria.h>
#include <deal.II/lac/dynamic_sparsity_pattern.h>
#include <deal.II/lac/lapack_full_matrix.h>
#include <deal.II/lac/sparse_direct.h>
#include <deal.II/lac/sparse_matrix.h>
#include <deal.II/numerics/matrix_tools.h>
#include <deal.II/numerics/vector_tools.h>

#include <chrono>

#include "Peer.hpp"

namespace peer {
namespace {

using namespace dealii;

constexpr double viscosity = 1e-3;
constexpr types::boundary_id inlet = 0;
constexpr types::boundary_id body = 2;
constexpr types::boundary_id walls = 3;

class Channel {
 public:
  explicit Channel(const TaylorHood& choice)
      : element_(FE_Q<2>(choice.degree), 2, FE_Q<2>(choice.degree - 1), 1),
        mapping_(choice.degree),
        dofs_(mesh_) {
    GridGenerator::channel_with_cylinder(mesh_, 0.03, choice.shells, 2, true);
    mesh_.refine_global(choice.refinements);
    dofs_.distribute_dofs(element_);
    DynamicSparsityPattern couplings(dofs_.n_dofs());
    DoFTools::make_sparsity_pattern(dofs_, couplings);
    pattern_.copy_from(couplings);
    matrix_.reinit(pattern_);
    x_.reinit(dofs_.n_dofs());
    residual_.reinit(dofs_.n_dofs());
  }

  /// Newton's method from rest. The last step leaves an error like its square.
  void solve() {
    const ComponentMask velocity({true, true, false});
    std::map<types::global_dof_index, double> held;
    const VectorFunctionFromScalarFunctionObject<2> inflow(
        [](const Point<2>& p) { return 1.2 * p[1] * (0.41 - p[1]) / (0.41 * 0.41); }, 0, 3);
    VectorTools::interpolate_boundary_values(mapping_, dofs_, inlet, inflow, held, velocity);
    for (const types::boundary_id wall : {body, walls})
      VectorTools::interpolate_boundary_values(mapping_, dofs_, wall, Functions::ZeroFunction<2>(3),
                                               held, velocity);
    for (Vector<double> step; step.size() == 0 || step.linfty_norm() > 1e-4;) {
      assemble(true);
      step.reinit(x_.size());
      MatrixTools::apply_boundary_values(held, matrix_, step, residual_, false);
      step = residual_;
      SparseDirectUMFPACK().solve(matrix_, step);
      x_ += step;
      for (auto& [index, value] : held) value = 0;
    }
  }

  /// From the residual at the body, which converges twice as fast as the stress there.
  double drag() {
    assemble(false);
    double sum = 0;
    for (const types::global_dof_index index :
         DoFTools::extract_boundary_dofs(dofs_, ComponentMask({true, false, false}), {body}))
      sum += residual_[index];
    return sum;
  }

  long unknowns() const { return dofs_.n_dofs(); }

 private:
  // Each row of the tests and the trials is one term of the weak form at one point, so BLAS sums
  // them.
  void assemble(bool withMatrix) {
    const QGauss<2> rule(element_.degree + 1);
    FEValues<2> values(mapping_, element_, rule,
                       update_values | update_gradients | update_JxW_values);
    const unsigned size = element_.n_dofs_per_cell();
    constexpr unsigned terms = 7;
    std::vector<types::global_dof_index> indices(size);
    FullMatrix<double> tests(terms * rule.size(), size);
    FullMatrix<double> trials = tests;
    FullMatrix<double> block(size, size);
    Vector<double> form(terms * rule.size());
    Vector<double> local(size);
    std::vector<Tensor<1, 2>> v(rule.size());
    std::vector<Tensor<2, 2>> slopes(rule.size());
    std::vector<double> p(rule.size());
    matrix_ = 0;
    residual_ = 0;
    for (const auto& cell : dofs_.active_cell_iterators()) {
      values.reinit(cell);
      values[FEValuesExtractors::Vector(0)].get_function_values(x_, v);
      values[FEValuesExtractors::Vector(0)].get_function_gradients(x_, slopes);
      values[FEValuesExtractors::Scalar(2)].get_function_values(x_, p);
      for (unsigned q = 0; q < rule.size(); ++q) {
        const unsigned row = terms * q;
        for (const unsigned c : {0U, 1U}) {
          form[row + c] = -(slopes[q][c] * v[q]);
          for (const unsigned d : {0U, 1U})
            form[row + 2 + 2 * c + d] = (c == d ? p[q] : 0) - viscosity * slopes[q][c][d];
        }
        form[row + 6] = trace(slopes[q]);
        for (unsigned i = 0; i < size; ++i) {
          const unsigned c = element_.system_to_component_index(i).first;
          const double value = values.shape_value(i, q);
          const Tensor<1, 2>& gradient = values.shape_grad(i, q);
          tests(row + (c == 2 ? 6 : c), i) = values.JxW(q) * value;
          if (c == 2) {
            trials(row + 2, i) = trials(row + 5, i) = -value;
            continue;
          }
          for (const unsigned d : {0U, 1U}) {
            tests(row + 2 + 2 * c + d, i) = values.JxW(q) * gradient[d];
            trials(row + 2 + 2 * c + d, i) = viscosity * gradient[d];
            trials(row + d, i) = slopes[q][d][c] * value + (c == d ? gradient * v[q] : 0);
          }
          trials(row + 6, i) = -gradient[c];
        }
      }
      cell->get_dof_indices(indices);
      tests.Tvmult(local, form);
      residual_.add(indices, local);
      if (!withMatrix) continue;
      tests.Tmmult(block, trials);
      matrix_.add(indices, block);
    }
  }

  Triangulation<2> mesh_;
  FESystem<2> element_;
  MappingQ<2> mapping_;
  DoFHandler<2> dofs_;
  SparsityPattern pattern_;
  SparseMatrix<double> matrix_;
  Vector<double> x_;
  Vector<double> residual_;
};

}  // namespace

Solution cylinder(const TaylorHood& choice) {
  MultithreadInfo::set_thread_limit(1);
  const auto start = std::chrono::steady_clock::now();
  Channel channel(choice);
  channel.solve();
  const double drag = channel.drag();
  const std::chrono::duration<double> seconds = std::chrono::steady_clock::now() - start;
  return {seconds.count(), channel.unknowns(), 0, [=](double, double) { return drag; }};
}

}  // namespace peer
