#pragma once

#include <Teuchos_ParameterList.hpp>
#include <memory>
#include <string>

#include "Stroma_Mesh.hpp"
#include "Stroma_Types.hpp"
#include "detail/Stroma_Inverse.hpp"
#include "detail/Stroma_Names.hpp"

namespace Stroma::detail {

struct Coefficients;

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
  Skeleton,
  Cluster,
  Ifpack2
};

/// The names of all types but Ifpack2, in order.
Names inverseNames();

/// The quickest type for a form; collective. For the classic equation on a product mesh, that
/// follows from the mesh and the widest layer.
InverseType quickestInverse(const Form& form);
InverseType quickestOnProduct(const Mesh& mesh, double layerWidth);

/// The work on a local mesh, from which the quickest type follows.
struct Workload {
  void add(double size, bool isCrowded);
  InverseType quickest(const Coefficients& coefficients) const;

  /// Of condensing all elements and the crowded ones, and of a step; and of the others, the squares
  /// of the unknowns on a face.
  std::vector<double> sums{0, 0, 0, 0};
};

/// Throws an InputError for Tensor, unless the mesh is a product and the equation the classic one.
void requireFit(InverseType type, bool isClassicProduct);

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
