#pragma once

#include <Teuchos_ParameterList.hpp>
#include <memory>
#include <string>
#include <vector>

#include "Stroma_Options.hpp"
#include "Stroma_Problem.hpp"

namespace Stroma {

namespace detail {
struct Case;
}

/// A problem and its options, from the parameters that doc/decks.md lists.
/// Anything unknown, ill-typed or out of range throws an InputError.
class Deck {
 public:
  /// Reads an XML or YAML file on rank 0, then applies settings of the form "Path/To/Name=value".
  /// Collective.
  Deck(const std::string& file, const Comm& comm, const std::vector<std::string>& settings = {});

  /// An empty string or array counts as not given.
  explicit Deck(const Teuchos::ParameterList& parameters);
  /// The same, but only rank 0 opens a Mesh File. Collective.
  Deck(const Teuchos::ParameterList& parameters, const Comm& comm);

  static Teuchos::RCP<const Teuchos::ParameterList> getValidParameters();

  const Problem& problem() const;
  const Options& options() const;

  /// One for each parameter that the chosen options ignore.
  const std::vector<std::string>& warnings() const;

 private:
  std::shared_ptr<const detail::Case> case_;
};

}  // namespace Stroma
