#pragma once

#include <Stratimikos_DefaultLinearSolverBuilder.hpp>

namespace Stroma {

/// Lets a Stratimikos list choose "Preconditioner Type" = "Stroma" for a Stroma::Operator that is
/// wrapped by Thyra's Tpetra adapters. "Preconditioner Types"/"Stroma" takes the parameters of
/// Stroma::Preconditioner.
void enableStroma(Stratimikos::DefaultLinearSolverBuilder& builder);

}  // namespace Stroma
