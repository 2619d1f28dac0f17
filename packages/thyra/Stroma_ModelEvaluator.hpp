#pragma once

#include <Thyra_StateFuncModelEvaluatorBase.hpp>
#include <memory>
#include <string>
#include <vector>

#include "Stroma_Mesh.hpp"
#include "Stroma_Problem.hpp"
#include "Stroma_Result.hpp"

namespace Stroma {

/// A steady problem on a given mesh, for NOX, LOCA and Piro. Link Stroma::Thyra. All is collective.
///
/// x is a vector of an Operator's domain, and f(x, p) the gradient of the least-squares functional.
/// W_op is the Operator about x, which is Gauss and Newton's matrix, and W_prec a Preconditioner of
/// the given type. The one vector of parameters p has the problem's constants, in the order of
/// their names, and the one response g its quantities.
class ModelEvaluator : public Thyra::StateFuncModelEvaluatorBase<double> {
 public:
  /// Throws an InputError for a problem with unknowns or a flow, which need exact balances.
  ModelEvaluator(const Problem& problem, const Mesh& mesh, const Comm& comm,
                 const std::string& preconditioner = "Automatic");

  using Space = Teuchos::RCP<const Thyra::VectorSpaceBase<double>>;
  Space get_x_space() const override;
  Space get_f_space() const override { return get_x_space(); }
  Space get_p_space(int index) const override;
  Space get_g_space(int index) const override;
  Teuchos::RCP<const Teuchos::Array<std::string>> get_p_names(int index) const override;
  Teuchos::ArrayView<const std::string> get_g_names(int index) const override;

  /// The first guess that `solve` would take, and the constants' own values.
  InArgs<double> getNominalValues() const override;
  InArgs<double> createInArgs() const override;
  Teuchos::RCP<Thyra::LinearOpBase<double>> create_W_op() const override;
  Teuchos::RCP<Thyra::PreconditionerBase<double>> create_W_prec() const override;

  /// The fields, fluxes and quantities at some x and p, without an error estimate.
  Result resultOf(const InArgs<double>& arguments) const;

 private:
  struct Model;

  OutArgs<double> createOutArgsImpl() const override;
  void evalModelImpl(const InArgs<double>& in, const OutArgs<double>& out) const override;

  std::shared_ptr<Model> model_;
};

}  // namespace Stroma
