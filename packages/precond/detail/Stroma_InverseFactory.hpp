#pragma once

#include <Teuchos_ParameterList.hpp>
#include <memory>
#include <string>

#include "Stroma_Mesh.hpp"
#include "Stroma_Types.hpp"
#include "detail/Stroma_Inverse.hpp"
#include "detail/Stroma_Names.hpp"

namespace Stroma::detail {

enum class InverseType {
  Automatic,
  Element,
  ElementExact,
  TwoLevel,
  Tensor,
  Published,
  PublishedUnweighted,
  None,
  Direct,
  Ifpack2
};

/// The names of all types but Ifpack2, in order.
Names inverseNames();

/// The quickest type for a mesh on which no layer is wider than `layerWidth`.
InverseType quickestInverse(const Mesh& mesh, double layerWidth, Functional functional);

struct InverseOptions {
  /// Reads a name, whatever its letter case. A bad one is blamed on `parameter`.
  void setType(const std::string& parameter, const std::string& name);

  /// Replaces Automatic by its choice.
  void resolve(const Form& form);

  std::string name() const;

  InverseType type = InverseType::Automatic;
  std::string ifpack2Type;
  Teuchos::ParameterList ifpack2;
  bool diagonalScaling = true;
};

std::unique_ptr<Inverse> makeInverse(const Form& form, const InverseOptions& options);

}  // namespace Stroma::detail
