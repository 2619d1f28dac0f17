#include "Stroma_Stratimikos.hpp"

#include <Teuchos_AbstractFactoryStd.hpp>
#include <Teuchos_ParameterListAcceptorDefaultBase.hpp>
#include <Thyra_DefaultPreconditioner.hpp>
#include <Thyra_PreconditionerFactoryBase.hpp>
#include <Thyra_TpetraThyraWrappers.hpp>

#include "Stroma_Error.hpp"
#include "Stroma_Preconditioner.hpp"

namespace Stroma {
namespace {

using Teuchos::RCP;
using Source = Thyra::LinearOpSourceBase<double>;
using Target = Thyra::PreconditionerBase<double>;
using Adapter = Thyra::TpetraLinearOp<double, Map::local_ordinal_type, Map::global_ordinal_type,
                                      Map::node_type>;

/// Null unless the source wraps a Stroma::Operator.
RCP<const Operator> unwrap(const Source& source) {
  const auto adapter = Teuchos::rcp_dynamic_cast<const Adapter>(source.getOp());
  if (adapter.is_null()) return Teuchos::null;
  return Teuchos::rcp_dynamic_cast<const Operator>(adapter->getConstTpetraOperator());
}

class Factory : public Thyra::PreconditionerFactoryBase<double>,
                public Teuchos::ParameterListAcceptorDefaultBase {
 public:
  bool isCompatible(const Source& source) const override { return !unwrap(source).is_null(); }

  RCP<Target> createPrec() const override {
    return Teuchos::rcp(new Thyra::DefaultPreconditioner<double>);
  }

  void initializePrec(const RCP<const Source>& source, Target* target,
                      const Thyra::ESupportSolveUse /*use*/) const override {
    if (!isCompatible(*source)) {
      throw InputError(
          "Stroma's preconditioners need a Stroma::Operator, wrapped by "
          "Thyra::createConstLinearOp.");
    }
    const auto preconditioner = Teuchos::rcp(new Preconditioner(unwrap(*source)));
    if (!getParameterList().is_null()) preconditioner->setParameters(*getParameterList());
    preconditioner->compute();
    dynamic_cast<Thyra::DefaultPreconditioner<double>&>(*target).initializeUnspecified(
        Thyra::createLinearOp(RCP<TpetraOperator>(preconditioner)));
  }

  void uninitializePrec(Target* target, RCP<const Source>* source,
                        Thyra::ESupportSolveUse* use) const override {
    dynamic_cast<Thyra::DefaultPreconditioner<double>&>(*target).uninitialize();
    if (source != nullptr) *source = Teuchos::null;
    if (use != nullptr) *use = Thyra::SUPPORT_SOLVE_UNSPECIFIED;
  }

  void setParameterList(const RCP<Teuchos::ParameterList>& parameters) override {
    parameters->validateParameters(*getValidParameters());
    setMyParamList(parameters);
  }

  RCP<const Teuchos::ParameterList> getValidParameters() const override {
    return Preconditioner::getValidParameters();
  }

  std::string description() const override { return "Stroma"; }
};

}  // namespace

void enableStroma(Stratimikos::DefaultLinearSolverBuilder& builder) {
  builder.setPreconditioningStrategyFactory(
      Teuchos::abstractFactoryStd<Thyra::PreconditionerFactoryBase<double>, Factory>(), "Stroma");
}

}  // namespace Stroma
