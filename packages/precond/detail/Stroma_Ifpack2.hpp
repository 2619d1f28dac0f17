#pragma once

#include <Teuchos_ParameterList.hpp>
#include <memory>
#include <string>

#include "detail/Stroma_InverseFactory.hpp"

namespace Stroma::detail {

/// Ifpack2's own spelling of a type. A bad one is blamed on `parameter`.
std::string chooseIfpack2Type(const std::string& parameter, const std::string& name);

/// The parameters of all types, with values that show their own.
Teuchos::ParameterList allIfpack2Parameters();

/// Ifpack2 drops names that it does not know; this throws an InputError for them.
void validateIfpack2Parameters(const std::string& type, const Teuchos::ParameterList& parameters,
                               const std::string& path = "Solver/Ifpack2");

std::unique_ptr<Inverse> makeIfpack2Inverse(const Form& form, const InverseOptions& options);

}  // namespace Stroma::detail
