#include "Stroma_Stepper.hpp"

#include "detail/Stroma_Earlier.hpp"
#include "detail/Stroma_Transient.hpp"

namespace Stroma {

Stepper::Stepper(const Problem& problem, const Comm& comm, const Options& options)
    : transient_(std::make_unique<detail::Transient>(problem, comm, options)) {}

Stepper::Stepper(const Problem& problem, const Comm& comm, const Options& options,
                 const Result& earlier)
    : Stepper(detail::startedFrom(earlier, problem), comm, options) {}

Stepper::Stepper(Stepper&&) noexcept = default;
Stepper& Stepper::operator=(Stepper&&) noexcept = default;
Stepper::~Stepper() = default;

Result Stepper::advance(double time) { return transient_->advance(time); }

void Stepper::setData(const Data& data) { transient_->replace(data); }

double Stepper::time() const { return transient_->time(); }

}  // namespace Stroma
