#pragma once

/// All that an application needs to state a problem, solve it and read the answer.
/// The parts that speak Tpetra have their own headers: Stroma_Operator.hpp,
/// Stroma_Preconditioner.hpp, Stroma_FieldVector.hpp and Stroma_Stratimikos.hpp.

#include "Stroma_Deck.hpp"
#include "Stroma_Error.hpp"
#include "Stroma_ErrorNorms.hpp"
#include "Stroma_MeshFile.hpp"
#include "Stroma_Shape.hpp"
#include "Stroma_Solver.hpp"
#include "Stroma_Stepper.hpp"
