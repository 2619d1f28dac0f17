#pragma once

#include <Tpetra_CrsMatrix_fwd.hpp>
#include <Tpetra_Map.hpp>
#include <Tpetra_MultiVector.hpp>
#include <Tpetra_Operator.hpp>
#include <Tpetra_Vector.hpp>

namespace Stroma {

// Tpetra's default index and node types.
using Map = Tpetra::Map<>;
using Vector = Tpetra::Vector<double>;
using MultiVector = Tpetra::MultiVector<double>;
using CrsMatrix = Tpetra::CrsMatrix<double>;
using TpetraOperator = Tpetra::Operator<double>;

}  // namespace Stroma
