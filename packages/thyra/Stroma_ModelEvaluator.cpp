#include "Stroma_ModelEvaluator.hpp"

#include <Thyra_DefaultPreconditioner.hpp>
#include <Thyra_DetachedVectorView.hpp>
#include <Thyra_TpetraThyraWrappers.hpp>

#include "Stroma_Error.hpp"
#include "Stroma_Preconditioner.hpp"
#include "detail/Stroma_Collective.hpp"
#include "detail/Stroma_MeshSolver.hpp"
#include "detail/Stroma_Meter.hpp"
#include "detail/Stroma_NonlinearState.hpp"
#include "detail/Stroma_Vectors.hpp"

namespace Stroma {
namespace {

using Teuchos::RCP;
using Extraction = Thyra::TpetraOperatorVectorExtraction<double, detail::LocalIndex,
                                                         detail::GlobalIndex, Map::node_type>;
using Wrapper =
    Thyra::TpetraLinearOp<double, detail::LocalIndex, detail::GlobalIndex, Map::node_type>;

/// Every rank has all of its entries.
ModelEvaluator::Space replicatedSpace(std::size_t size, const Comm& comm) {
  return Thyra::createVectorSpace<double>(
      RCP<const Map>(Teuchos::rcp(new Map(size, 0, comm, Tpetra::LocallyReplicated))));
}

}  // namespace

struct ModelEvaluator::Model {
  /// The terms about one x and p.
  struct Terms {
    std::vector<double> x;
    std::shared_ptr<const detail::Form> form;
    detail::ProjectedLoads loads;
  };

  Model(const Problem& given, const Mesh& mesh, const Comm& comm, std::string type)
      : problem(given),
        equations(given),
        layout(std::make_shared<const detail::Layout>(fitted(mesh, equations.domain()), comm)),
        map(detail::mapOf(*layout, equations.size())),
        preconditioner(std::move(type)) {}

  Terms at(const InArgs<double>& in) const {
    Problem changed = problem;
    if (in.Np() > 0 && !in.get_p(0).is_null()) {
      const Thyra::ConstDetachedVectorView<double> values(in.get_p(0));
      for (int k = 0; k < constants.size(); ++k) changed.constants[constants[k]] = values[k];
    }
    std::optional<detail::Equations> posed;
    std::vector<detail::Loads> loads;
    detail::collectively(layout->comm(),
                         [&] { loads = posed.emplace(equations.with(changed)).loads(); });
    Terms terms{detail::valuesOf(*Extraction::getConstTpetraVector(in.get_x())), nullptr, {}};
    terms.form = std::make_shared<const detail::Form>(
        *posed, layout, Functional::Scaled,
        detail::Linearisation{posed->isNonlinear() ? terms.x.data() : nullptr, &loads});
    terms.loads = terms.form->project(loads);
    return terms;
  }

  Problem problem;
  detail::Equations equations;
  std::shared_ptr<const detail::Layout> layout;
  RCP<const Map> map;
  std::string preconditioner;
  Teuchos::Array<std::string> constants;
  Teuchos::Array<std::string> quantities;
};

ModelEvaluator::ModelEvaluator(const Problem& problem, const Mesh& mesh, const Comm& comm,
                               const std::string& preconditioner) {
  detail::requireCommunicator(comm);
  if (problem.flow || !problem.unknowns.empty())
    throw InputError(problem.flow ? "Problem/Flow" : "Problem/Unknowns",
                     "a ModelEvaluator cannot hold this. Use Stroma::solve.");
  model_ = std::make_shared<Model>(problem, mesh, comm, preconditioner);
  for (const auto& constant : problem.constants) model_->constants.push_back(constant.first);
  for (const Quantity& quantity : problem.quantities) model_->quantities.push_back(quantity.name);
}

ModelEvaluator::Space ModelEvaluator::get_x_space() const {
  return Thyra::createVectorSpace<double>(model_->map);
}

ModelEvaluator::Space ModelEvaluator::get_p_space(int /*index*/) const {
  return replicatedSpace(model_->constants.size(), model_->layout->comm());
}

ModelEvaluator::Space ModelEvaluator::get_g_space(int /*index*/) const {
  return replicatedSpace(model_->quantities.size(), model_->layout->comm());
}

RCP<const Teuchos::Array<std::string>> ModelEvaluator::get_p_names(int /*index*/) const {
  return Teuchos::rcp(new Teuchos::Array<std::string>(model_->constants));
}

Teuchos::ArrayView<const std::string> ModelEvaluator::get_g_names(int /*index*/) const {
  return model_->quantities;
}

Thyra::ModelEvaluatorBase::InArgs<double> ModelEvaluator::createInArgs() const {
  InArgsSetup<double> arguments;
  arguments.setModelEvalDescription(description());
  arguments.set_Np(model_->constants.empty() ? 0 : 1);
  arguments.setSupports(IN_ARG_x);
  return std::move(arguments);
}

Thyra::ModelEvaluatorBase::OutArgs<double> ModelEvaluator::createOutArgsImpl() const {
  OutArgsSetup<double> arguments;
  arguments.setModelEvalDescription(description());
  arguments.set_Np_Ng(model_->constants.empty() ? 0 : 1, model_->quantities.empty() ? 0 : 1);
  for (const EOutArgsMembers member : {OUT_ARG_f, OUT_ARG_W_op, OUT_ARG_W_prec})
    arguments.setSupports(member);
  return std::move(arguments);
}

Thyra::ModelEvaluatorBase::InArgs<double> ModelEvaluator::getNominalValues() const {
  InArgs<double> arguments = createInArgs();
  const std::vector<double> guess =
      detail::firstGuess(model_->equations, model_->equations.loads(), *model_->layout);
  arguments.set_x(Thyra::createVector(detail::vectorOf(model_->map, guess)));
  if (arguments.Np() == 0) return arguments;
  const RCP<Thyra::VectorBase<double>> parameters = Thyra::createMember(get_p_space(0));
  for (int k = 0; k < model_->constants.size(); ++k)
    Thyra::DetachedVectorView<double>{parameters}[k] =
        model_->problem.constants.at(model_->constants[k]);
  arguments.set_p(0, parameters);
  return arguments;
}

RCP<Thyra::LinearOpBase<double>> ModelEvaluator::create_W_op() const {
  const auto wrapper = Teuchos::rcp(new Wrapper);
  wrapper->constInitialize(get_f_space(), get_x_space(),
                           Teuchos::rcp(new Operator(model_->at(getNominalValues()).form)));
  return wrapper;
}

RCP<Thyra::PreconditionerBase<double>> ModelEvaluator::create_W_prec() const {
  return Teuchos::rcp(new Thyra::DefaultPreconditioner<double>);
}

void ModelEvaluator::evalModelImpl(const InArgs<double>& in, const OutArgs<double>& out) const {
  const Model::Terms terms = model_->at(in);
  if (const RCP<Thyra::VectorBase<double>> f = out.get_f(); !f.is_null()) {
    std::vector<double> residual(terms.x.size());
    terms.form->residual(terms.x.data(), terms.loads, residual.data());
    Extraction::getTpetraVector(f)->update(-1, *detail::vectorOf(model_->map, residual), 0);
  }
  const RCP<const Operator> matrix = Teuchos::rcp(new Operator(terms.form));
  if (!out.get_W_op().is_null())
    dynamic_cast<Wrapper&>(*out.get_W_op()).constInitialize(get_f_space(), get_x_space(), matrix);
  if (!out.get_W_prec().is_null()) {
    const auto preconditioner = Teuchos::rcp(new Preconditioner(matrix, model_->preconditioner));
    preconditioner->compute();
    dynamic_cast<Thyra::DefaultPreconditioner<double>&>(*out.get_W_prec())
        .initializeUnspecified(Thyra::createLinearOp(RCP<TpetraOperator>(preconditioner)));
  }
  if (const RCP<Thyra::VectorBase<double>> g =
          out.Ng() > 0 ? RCP<Thyra::VectorBase<double>>(out.get_g(0)) : Teuchos::null;
      !g.is_null()) {
    const std::vector<QuantityResult> found =
        detail::Meter(*terms.form->coefficients(0).given, *terms.form, terms.loads, terms.x).all();
    const Thyra::DetachedVectorView<double> values(g);
    for (int k = 0; k < model_->quantities.size(); ++k) values[k] = found[k].value;
  }
}

Result ModelEvaluator::resultOf(const InArgs<double>& arguments) const {
  const Model::Terms terms = model_->at(arguments);
  Result result{Field(model_->layout, {})};
  detail::adopt(*terms.form, terms.loads, terms.x, result);
  return result;
}

}  // namespace Stroma
