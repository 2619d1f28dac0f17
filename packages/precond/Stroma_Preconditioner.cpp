#include "Stroma_Preconditioner.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <utility>

#include "Stroma_Error.hpp"
#include "detail/Stroma_Form.hpp"
#include "detail/Stroma_InverseFactory.hpp"
#include "detail/Stroma_ParameterLists.hpp"
#include "detail/Stroma_Stopwatch.hpp"
#include "detail/Stroma_Timing.hpp"
#include "detail/Stroma_Vectors.hpp"

namespace Stroma {

Preconditioner::Counter::Counter(const std::string& step)
    : timer(detail::timerNamed("preconditioner " + step)) {}

template <class Step>
void Preconditioner::Counter::count(Step step) {
  const detail::Timing timing(*timer);
  const detail::Stopwatch stopwatch;
  step();
  seconds += stopwatch.seconds();
  ++calls;
}

Preconditioner::Preconditioner(Teuchos::RCP<const Stroma::Operator> A, const std::string& type)
    : operator_(std::move(A)), options_(std::make_unique<detail::InverseOptions>()) {
  if (operator_.is_null()) throw InputError("a Stroma::Preconditioner was given a null operator.");
  options_->setType("Type", type);
}

Preconditioner::~Preconditioner() = default;

Teuchos::RCP<const Teuchos::ParameterList> Preconditioner::getValidParameters() {
  auto valid = Teuchos::parameterList("Stroma");
  valid->set("Type", "Automatic",
             fmt::format("One of {}, or Ifpack2 TYPE.", fmt::join(detail::inverseNames(), ", ")));
  valid->set("Diagonal Scaling", true, "Give Ifpack2 the matrix scaled to a unit diagonal.");
  valid->sublist("Ifpack2", false, "Passed on to Ifpack2.").disableRecursiveValidation();
  return valid;
}

void Preconditioner::setParameters(const Teuchos::ParameterList& parameters) {
  detail::requireKnownNames(parameters, *getValidParameters(), "", "Stroma::Preconditioner");
  detail::InverseOptions options = *options_;
  if (parameters.isParameter("Type")) options.setType("Type", parameters.get<std::string>("Type"));
  if (parameters.isParameter("Diagonal Scaling")) {
    options.diagonalScaling = parameters.get<bool>("Diagonal Scaling");
  }
  if (parameters.isParameter("Ifpack2")) options.ifpack2 = parameters.sublist("Ifpack2");
  *options_ = options;
  isInitialized_ = false;
  inverse_.reset();
}

void Preconditioner::initialize() {
  initialize_.count([&] {
    inverse_.reset();
    options_->resolve(*operator_->form());
    isInitialized_ = true;
  });
}

void Preconditioner::compute() {
  if (!isInitialized_) initialize();
  compute_.count([&] {
    inverse_.reset();
    inverse_ = detail::makeInverse(*operator_->form(), *options_);
  });
}

void Preconditioner::apply(const MultiVector& X, MultiVector& Y, Teuchos::ETransp mode,
                           double alpha, double beta) const {
  if (!isComputed())
    throw std::runtime_error("Stroma::Preconditioner: call compute() before apply().");
  if (mode != Teuchos::NO_TRANS && !isSymmetric()) {
    throw InputError("the transpose of " + type() + " cannot be applied.");
  }
  apply_.count([&] {
    detail::applyByColumns(*getDomainMap(), X, Y, alpha, beta, [&](const double* x, double* y) {
      if (alpha == 1 && beta == 0) return inverse_->apply(x, y);
      buffer_.resize(X.getLocalLength());
      inverse_->apply(x, buffer_.data());
      for (std::size_t i = 0; i < buffer_.size(); ++i) {
        y[i] = alpha * buffer_[i] + (beta == 0 ? 0 : beta * y[i]);
      }
    });
  });
}

std::string Preconditioner::type() const { return options_->name(); }

bool Preconditioner::isSymmetric() const { return !inverse_ || inverse_->isSymmetric(); }

std::string Preconditioner::description() const {
  return fmt::format("Stroma::Preconditioner{{type: {}, initialized: {}, computed: {}}}", type(),
                     isInitialized(), isComputed());
}

void Preconditioner::describe(Teuchos::FancyOStream& out, Teuchos::EVerbosityLevel level) const {
  if (level == Teuchos::VERB_NONE || getDomainMap()->getComm()->getRank() != 0) return;
  out << description() << '\n';
  if (level < Teuchos::VERB_MEDIUM) return;
  for (const Counter* counter :
       std::initializer_list<const Counter*>{&initialize_, &compute_, &apply_}) {
    out << fmt::format("  {}: {} calls, {:.3g} s\n", counter->timer->name(), counter->calls,
                       counter->seconds);
  }
}

}  // namespace Stroma
