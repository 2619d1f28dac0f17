#include <deal.II/base/multithread_info.h>
#include <deal.II/dofs/dof_tools.h>
#include <deal.II/fe/fe_q.h>
#include <deal.II/fe/fe_values.h>
#include <deal.II/fe/mapping_q1.h>
#include <deal.II/fe/mapping_q_cache.h>
#include <deal.II/grid/tria.h>
#include <deal.II/lac/dynamic_sparsity_pattern.h>
#include <deal.II/lac/sparse_direct.h>
#include <deal.II/lac/sparse_matrix.h>
#include <deal.II/matrix_free/fe_evaluation.h>
#include <deal.II/matrix_free/matrix_free.h>
#include <deal.II/matrix_free/tools.h>

#include <chrono>
#include <deque>
#include <map>
#include <memory>

#include "Peer.hpp"

namespace peer {
namespace {

using namespace dealii;
using Clock = std::chrono::steady_clock;

double secondsSince(Clock::time_point start) {
  return std::chrono::duration<double>(Clock::now() - start).count();
}

/// A cell, as a box of a patch's parameters.
struct Box {
  Point<2> at(const Point<2>& unit) const {
    const std::complex<double> z =
        patch->map(low[0] + unit[0] * (high[0] - low[0]), low[1] + unit[1] * (high[1] - low[1]));
    return {z.real(), z.imag()};
  }

  const Patch* patch;
  Point<2> low;
  Point<2> high;
};

struct Space {
  explicit Space(const Setup& setup) : patches(setup.patches), element(setup.degree), dofs(mesh) {
    MultithreadInfo::set_thread_limit(1);
    makeMesh();
    isCurved = std::any_of(patches.begin(), patches.end(),
                           [](const Patch& patch) { return patch.isCurved; });
    mapping = isCurved ? exactMapping() : std::make_unique<MappingQ1<2>>();
    dofs.distribute_dofs(element);
    DoFTools::make_zero_boundary_constraints(dofs, constraints);
    constraints.close();
    solution.reinit(dofs.n_dofs());
  }

  void makeMesh() {
    std::vector<Point<2>> vertices;
    std::map<std::pair<long long, long long>, unsigned> numbers;
    std::vector<CellData<2>> cells;
    for (const Patch& patch : patches) {
      for (std::size_t i = 1; i < patch.alongS.size(); ++i) {
        for (std::size_t j = 1; j < patch.alongT.size(); ++j) {
          boxes.push_back({&patch,
                           {patch.alongS[i - 1], patch.alongT[j - 1]},
                           {patch.alongS[i], patch.alongT[j]}});
          CellData<2>& cell = cells.emplace_back();
          for (unsigned v = 0; v < 4; ++v) {
            const Point<2> point = boxes.back().at(GeometryInfo<2>::unit_cell_vertex(v));
            const auto [known, isNew] = numbers.try_emplace(
                {std::llround(1e13 * point[0]), std::llround(1e13 * point[1])}, vertices.size());
            if (isNew) vertices.push_back(point);
            cell.vertices[v] = known->second;
          }
        }
      }
    }
    mesh.create_triangulation(vertices, cells, {});
  }

  /// From the patches' own maps, which is far quicker than through manifolds.
  std::unique_ptr<Mapping<2>> exactMapping() const {
    auto cache = std::make_unique<MappingQCache<2>>(element.degree);
    cache->initialize(mesh, [&](const Triangulation<2>::cell_iterator& cell) {
      std::vector<Point<2>> points;
      for (const Point<2>& unit : element.get_unit_support_points())
        points.push_back(boxes[cell->index()].at(unit));
      return points;
    });
    return cache;
  }

  double value(const Vector<double>& u, double x, double y) const {
    for (const Patch& patch : patches) {
      const Point<2> place = locate(patch, {x, y});
      for (const auto& cell : dofs.active_cell_iterators()) {
        const Box& box = boxes[cell->index()];
        const Point<2> unit((place[0] - box.low[0]) / (box.high[0] - box.low[0]),
                            (place[1] - box.low[1]) / (box.high[1] - box.low[1]));
        if (box.patch != &patch || !GeometryInfo<2>::is_inside_unit_cell(unit, 1e-7)) continue;
        Vector<double> local(element.n_dofs_per_cell());
        cell->get_dof_values(u, local);
        double sum = 0;
        for (unsigned i = 0; i < local.size(); ++i) sum += local[i] * element.shape_value(i, unit);
        return sum;
      }
    }
    return NAN;
  }

  /// By Newton's method; NaN if that fails.
  static Point<2> locate(const Patch& patch, std::complex<double> target) {
    Point<2> p(0.5, 0.5);
    std::complex<double> miss;
    for (int step = 0; step < 20; ++step) {
      miss = target - patch.map(p[0], p[1]);
      const std::complex<double> s = (patch.map(p[0] + 1e-7, p[1]) - target + miss) / 1e-7;
      const std::complex<double> t = (patch.map(p[0], p[1] + 1e-7) - target + miss) / 1e-7;
      p += Point<2>(std::imag(std::conj(miss) * t), std::imag(std::conj(s) * miss)) /
           std::imag(std::conj(s) * t);
    }
    return std::abs(miss) < 1e-14 ? p : Point<2>(NAN, NAN);
  }

  std::vector<Patch> patches;
  std::vector<Box> boxes;
  bool isCurved;
  Triangulation<2> mesh;
  std::unique_ptr<Mapping<2>> mapping;
  FE_Q<2> element;
  DoFHandler<2> dofs;
  AffineConstraints<double> constraints;
  Vector<double> solution;
};

template <int Degree>
class MatrixFreeForm {
 public:
  MatrixFreeForm(Space& space, const Setup& setup) : space_(space), setup_(setup) {
    MatrixFree<2>::AdditionalData options;
    options.tasks_parallel_scheme = MatrixFree<2>::AdditionalData::none;
    options.mapping_update_flags = update_gradients | update_JxW_values | update_quadrature_points;
    data_.reinit(*space.mapping, space.dofs, space.constraints, QGauss<1>(Degree + 1), options);
  }

  void multiply(Vector<double>& out, const Vector<double>& in) const {
    out = 0;
    Evaluation phi(data_);
    for (unsigned batch = 0; batch < data_.n_cell_batches(); ++batch) {
      phi.reinit(batch);
      phi.gather_evaluate(in, EvaluationFlags::values | EvaluationFlags::gradients);
      weigh(phi);
      phi.integrate_scatter(EvaluationFlags::values | EvaluationFlags::gradients, out);
    }
  }

  /// Jacobi CG. It stops on the largest entry of the preconditioned residual, as a residual norm
  /// would stop before the corners are solved.
  int solve(double tolerance) const {
    Vector<double>& x = space_.solution;
    Vector<double> inverse = setup_.form == Form::StockMatrixFree ? stockDiagonal()
                             : space_.isCurved                    ? mappedDiagonal()
                                                                  : tensorDiagonal();
    for (double& d : inverse) d = d > 0 ? 1 / d : 0;
    Vector<double> r = load();
    Vector<double> z = r;
    z.scale(inverse);
    Vector<double> p = z;
    Vector<double> product(r.size());
    double rz = r * z;
    int iterations = 0;
    while (z.linfty_norm() > tolerance && iterations++ < 5000) {
      multiply(product, p);
      const double step = rz / (p * product);
      x.add(step, p);
      r.add(-step, product);
      z = r;
      z.scale(inverse);
      const double previous = std::exchange(rz, r * z);
      p.sadd(rz / previous, z);
    }
    return iterations;
  }

 private:
  using Evaluation = FEEvaluation<2, Degree>;

  Vector<double> load() const {
    Vector<double> b(space_.dofs.n_dofs());
    Evaluation phi(data_);
    for (unsigned batch = 0; batch < data_.n_cell_batches(); ++batch) {
      phi.reinit(batch);
      for (unsigned q = 0; q < phi.n_q_points; ++q) {
        const auto point = phi.quadrature_point(q);
        VectorizedArray<double> f = 0;
        for (unsigned lane = 0; lane < f.size(); ++lane)
          f[lane] = setup_.source(point[0][lane], point[1][lane]);
        phi.submit_value(f, q);
      }
      phi.integrate_scatter(EvaluationFlags::values, b);
    }
    return b;
  }

  void weigh(Evaluation& phi) const {
    for (unsigned q = 0; q < phi.n_q_points; ++q) {
      phi.submit_value(phi.get_value(q), q);
      phi.submit_gradient(setup_.epsilon * setup_.epsilon * phi.get_gradient(q), q);
    }
  }

  Vector<double> stockDiagonal() const {
    Vector<double> diagonal(space_.dofs.n_dofs());
    const std::function<void(Evaluation&)> onCell = [&](Evaluation& phi) {
      phi.evaluate(EvaluationFlags::values | EvaluationFlags::gradients);
      weigh(phi);
      phi.integrate(EvaluationFlags::values | EvaluationFlags::gradients);
    };
    MatrixFreeTools::compute_diagonal(data_, diagonal, onCell);
    return diagonal;
  }

  Vector<double> tensorDiagonal() const {
    const auto& shape = data_.get_shape_info().data[0];
    std::array<double, Degree + 1> mass{};
    std::array<double, Degree + 1> stiffness{};
    for (int i = 0; i <= Degree; ++i) {
      for (int q = 0; q <= Degree; ++q) {
        mass[i] +=
            shape.quadrature.weight(q) * std::pow(shape.shape_values[i * (Degree + 1) + q][0], 2);
        stiffness[i] +=
            shape.quadrature.weight(q) *
            std::pow(setup_.epsilon * shape.shape_gradients[i * (Degree + 1) + q][0], 2);
      }
    }
    Vector<double> diagonal(space_.dofs.n_dofs());
    Evaluation phi(data_);
    for (unsigned batch = 0; batch < data_.n_cell_batches(); ++batch) {
      phi.reinit(batch);
      for (unsigned lane = 0; lane < data_.n_active_entries_per_cell_batch(batch); ++lane) {
        const double hx = data_.get_cell_iterator(batch, lane)->extent_in_direction(0);
        const double hy = data_.get_cell_iterator(batch, lane)->extent_in_direction(1);
        for (int j = 0, k = 0; j <= Degree; ++j) {
          for (int i = 0; i <= Degree; ++i) {
            phi.begin_dof_values()[k++][lane] = hx * hy * mass[i] * mass[j] +
                                                hy / hx * stiffness[i] * mass[j] +
                                                hx / hy * mass[i] * stiffness[j];
          }
        }
      }
      phi.distribute_local_to_global(diagonal);
    }

    return diagonal;
  }

  /// By sum factorisation. The mixed derivatives add nothing that matters to a diagonal.
  Vector<double> mappedDiagonal() const {
    constexpr int n = Degree + 1;
    const auto& shape = data_.get_shape_info().data[0];
    Vector<double> diagonal(space_.dofs.n_dofs());
    Evaluation phi(data_);
    for (unsigned batch = 0; batch < data_.n_cell_batches(); ++batch) {
      phi.reinit(batch);
      std::array<std::array<VectorizedArray<double>, 2>, n * n> half{};  // summed along ξ
      for (int q = 0; q < n * n; ++q) {
        const auto inverse = phi.inverse_jacobian(q);
        const auto stiffness = [&](int axis) {
          return setup_.epsilon * setup_.epsilon *
                 (inverse[0][axis] * inverse[0][axis] + inverse[1][axis] * inverse[1][axis]);
        };
        const std::array<VectorizedArray<double>, 3> c{
            {phi.JxW(q), phi.JxW(q) * stiffness(0), phi.JxW(q) * stiffness(1)}};
        for (int i = 0; i < n; ++i) {
          const auto value = shape.shape_values[i * n + q % n];
          const auto slope = shape.shape_gradients[i * n + q % n];
          half[q / n * n + i][0] += c[0] * value * value + c[1] * slope * slope;
          half[q / n * n + i][1] += c[2] * value * value;
        }
      }
      for (int k = 0; k < n * n; ++k) {
        VectorizedArray<double> sum = 0;
        for (int q = 0; q < n; ++q) {
          const auto value = shape.shape_values[k / n * n + q];
          const auto slope = shape.shape_gradients[k / n * n + q];
          sum += half[q * n + k % n][0] * value * value + half[q * n + k % n][1] * slope * slope;
        }
        phi.begin_dof_values()[k] = sum;
      }
      phi.distribute_local_to_global(diagonal);
    }
    return diagonal;
  }

  Space& space_;
  const Setup& setup_;
  MatrixFree<2> data_;
};

/// Calls `use` with the form of the set-up's degree.
template <std::size_t Index = 0, class Use>
void withMatrixFree(Space& space, const Setup& setup, Use use) {
  if constexpr (Index == std::size(degrees)) {
    throw std::runtime_error("the peer is not compiled for this degree.");
  } else if (setup.degree == degrees[Index]) {
    use(MatrixFreeForm<degrees[Index]>(space, setup));
  } else {
    withMatrixFree<Index + 1>(space, setup, use);
  }
}

SparsityPattern patternOf(const Space& space) {
  DynamicSparsityPattern couplings(space.dofs.n_dofs());
  DoFTools::make_sparsity_pattern(space.dofs, couplings, space.constraints, false);
  SparsityPattern pattern;
  pattern.copy_from(couplings);
  return pattern;
}

/// The matrix of −ε²Δu + a·u, and the load of the source.
void assemble(const Space& space, const Setup& setup, double epsilon, double a,
              SparseMatrix<double>& matrix, Vector<double>& loads) {
  FEValues<2> phi(*space.mapping, space.element, QGauss<2>(setup.degree + 1),
                  update_values | update_gradients | update_JxW_values | update_quadrature_points);
  const unsigned n = space.element.n_dofs_per_cell();
  FullMatrix<double> rows(3 * phi.n_quadrature_points, n);
  FullMatrix<double> local(n, n);
  std::vector<types::global_dof_index> indices(n);
  loads.reinit(space.dofs.n_dofs());
  for (const auto& cell : space.dofs.active_cell_iterators()) {
    phi.reinit(cell);
    Vector<double> load(n);
    for (const unsigned q : phi.quadrature_point_indices()) {
      const double root = std::sqrt(phi.JxW(q));
      const double f = setup.source(phi.quadrature_point(q)[0], phi.quadrature_point(q)[1]);
      for (unsigned i = 0; i < n; ++i) {
        rows(3 * q, i) = root * std::sqrt(a) * phi.shape_value(i, q);
        for (const unsigned d : {0U, 1U})
          rows(3 * q + 1 + d, i) = root * epsilon * phi.shape_grad(i, q)[d];
        load[i] += f * phi.shape_value(i, q) * phi.JxW(q);
      }
    }
    rows.Tmmult(local, rows);
    cell->get_dof_indices(indices);
    space.constraints.distribute_local_to_global(local, load, indices, matrix, loads);
  }
}

void solveDirectly(Space& space, const Setup& setup) {
  const SparsityPattern pattern = patternOf(space);
  SparseMatrix<double> matrix(pattern);
  assemble(space, setup, setup.epsilon, 1, matrix, space.solution);
  SparseDirectUMFPACK().solve(matrix, space.solution);
}

/// Δt·∂u/∂t from the new solution and the earlier ones, for each order.
const std::vector<std::vector<double>> differences{{1, -1},
                                                   {1.5, -2, 0.5},
                                                   {11.0 / 6, -3, 1.5, -1.0 / 3},
                                                   {25.0 / 12, -4, 3, -4.0 / 3, 0.25},
                                                   {137.0 / 60, -5, 5, -10.0 / 3, 1.25, -0.2}};

/// So many steps before the newest of the solutions.
Vector<double> interpolated(const std::deque<Vector<double>>& past, double back) {
  Vector<double> u(past[0].size());
  for (std::size_t i = 0; i <= differences.size(); ++i) {
    double weight = 1;
    for (std::size_t j = 0; j <= differences.size(); ++j)
      weight *= i == j ? 1 : (back - 1.0 * j) / (1.0 * i - 1.0 * j);
    u.add(weight, past[i]);
  }
  return u;
}

}  // namespace

Solution solve(const Setup& setup, double tolerance) {
  const auto start = Clock::now();
  const auto space = std::make_shared<Space>(setup);
  int iterations = 0;
  if (setup.form == Form::Umfpack) {
    solveDirectly(*space, setup);
  } else {
    withMatrixFree(*space, setup, [&](const auto& form) { iterations = form.solve(tolerance); });
  }
  return {secondsSince(start), space->dofs.n_dofs(), iterations,
          [space](double x, double y) { return space->value(space->solution, x, y); }};
}

Solution quench(const Setup& setup, const Steps& steps) {
  const auto start = Clock::now();
  const auto space = std::make_shared<Space>(setup);
  const SparsityPattern pattern = patternOf(*space);
  SparseMatrix<double> mass(pattern);
  SparseMatrix<double> stiffness(pattern);
  SparseMatrix<double> matrix(pattern);
  Vector<double> u;
  assemble(*space, setup, 0, 1, mass, u);
  assemble(*space, setup, 1, 0, stiffness, u);
  SparseDirectUMFPACK factors;
  std::deque<Vector<double>> past;
  Vector<double> early;
  double length = steps.first;
  double shift = 0;
  double time = 0;
  for (int step = 0; time < steps.end; ++step) {
    if (step >= 2 * steps.held && step % steps.held == 0) {
      for (std::size_t i = 1; i < past.size(); ++i) past.erase(past.begin() + static_cast<long>(i));
      length *= 2;
    }
    const std::vector<double>& weights =
        differences[std::clamp<std::size_t>(past.size(), 1, differences.size()) - 1];
    if (std::exchange(shift, weights[0] / length) != weights[0] / length) {
      matrix.copy_from(stiffness);
      matrix.add(shift, mass);
      factors.initialize(matrix);
    }
    if (step > 0) {
      Vector<double> sum(u.size());
      for (std::size_t i = 1; i < weights.size(); ++i) sum.add(-weights[i], past[i - 1]);
      mass.vmult(u, sum);
    }
    u /= length;
    factors.solve(u);
    past.push_front(u);
    past.resize(std::min(past.size(), 2 * differences.size() + 1));
    time += length;
    if (early.size() == 0 && time >= steps.early)
      early = interpolated(past, (time - steps.early) / length);
  }
  space->solution = interpolated(past, (time - steps.end) / length);
  return {secondsSince(start), space->dofs.n_dofs(), 0,
          [space](double x, double y) { return space->value(space->solution, x, y); },
          [space, early](double x, double y) { return space->value(early, x, y); }};
}

double productRate(const Setup& setup) {
  Space space(setup);
  Vector<double> out(space.solution.size());
  space.solution = 1;
  double rate = 0;
  withMatrixFree(space, setup, [&](const auto& form) {
    const auto start = Clock::now();
    double products = 0;
    for (; secondsSince(start) < 0.1; ++products) form.multiply(out, space.solution);
    rate = products * out.size() / secondsSince(start);
  });
  return rate;
}

}  // namespace peer
