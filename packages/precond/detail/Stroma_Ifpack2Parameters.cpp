#include <Ifpack2_Parameters.hpp>
#include <algorithm>
#include <boost/algorithm/string/predicate.hpp>
#include <boost/algorithm/string/replace.hpp>

#include "detail/Stroma_Ifpack2.hpp"
#include "detail/Stroma_ParameterLists.hpp"

namespace Stroma::detail {
namespace {

/// Ifpack2's names for the subdomain solver of SCHWARZ; " name" and " parameters" follow.
const Names subdomainPrefixes{"inner preconditioner", "subdomain solver",
                              "schwarz: inner preconditioner", "schwarz: subdomain solver"};

/// The beginnings of the names that a type reads.
Names prefixesOf(const std::string& type) {
  if (type == "RELAXATION") return {"relaxation: "};
  if (type == "CHEBYSHEV") return {"chebyshev: "};
  if (type == "SCHWARZ") return {"schwarz: ", "inner ", "subdomain "};
  if (type == "AMESOS2") return {"Amesos2"};
  if (boost::ends_with(type, "RELAXATION")) return {"relaxation: ", "partitioner: ", "block "};
  if (boost::contains(type, "ILU")) return {"fact: ", "trisolver: "};
  return {};
}

}  // namespace

std::string chooseIfpack2Type(const std::string& parameter, const std::string& name) {
  const Names types{"RELAXATION",
                    "CHEBYSHEV",
                    "RILUK",
                    "ILUT",
                    "SCHWARZ",
                    "BLOCK RELAXATION",
                    "DENSE BLOCK RELAXATION",
                    "SPARSE BLOCK RELAXATION",
                    "BANDED RELAXATION",
                    "TRIDI RELAXATION",
                    "DIAGONAL",
                    "DENSE",
                    "AMESOS2",
                    "IDENTITY"};
  return types[chooseName(parameter, boost::replace_all_copy(name, "_", " "), types)];
}

Teuchos::ParameterList allIfpack2Parameters() {
  Teuchos::ParameterList all;
  Ifpack2::getValidParameters(all);
  // What that list leaves out.
  all.set("chebyshev: boost factor", 1.1).set("chebyshev: textbook algorithm", false);
  all.set("relaxation: fix tiny diagonal entries", false)
      .set("relaxation: check diagonal entries", false);
  all.set("relaxation: inner sweeps", 1).set("relaxation: outer sweeps", 1);
  all.set("relaxation: inner damping factor", 1.0).set("fact: type", "Serial");
  all.set("schwarz: num iterations", 1).set("schwarz: zero starting solution", true);
  all.set("schwarz: update damping", 1.0).sublist("schwarz: reordering list");
  for (const std::string& prefix : subdomainPrefixes) {
    all.set(prefix + " name", "ILUT").sublist(prefix + " parameters");
  }

  return all;
}

Subdomain subdomainOf(const Teuchos::ParameterList& parameters) {
  Subdomain subdomain;
  for (const std::string& prefix : subdomainPrefixes) {
    if (const std::string name = prefix + " name"; parameters.isType<std::string>(name)) {
      subdomain.type =
          chooseIfpack2Type("Solver/Ifpack2/" + name, parameters.get<std::string>(name));
    }
    if (parameters.isSublist(prefix + " parameters")) {
      subdomain.listName = prefix + " parameters";
      subdomain.parameters = parameters.sublist(subdomain.listName);
    }
  }
  return subdomain;
}

void validateIfpack2Parameters(const std::string& type, const Teuchos::ParameterList& parameters,
                               const std::string& path) {
  const Teuchos::ParameterList all = allIfpack2Parameters();
  Teuchos::ParameterList valid;
  for (const std::string& prefix : prefixesOf(type)) {
    for (const std::string& name : namesIn(all)) {
      if (boost::starts_with(name, prefix)) valid.setEntry(name, all.getEntry(name));
    }
  }
  requireKnownNames(parameters, valid, path + '/', "Ifpack2 " + type);
  if (type != "SCHWARZ") return;
  const Subdomain subdomain = subdomainOf(parameters);
  validateIfpack2Parameters(subdomain.type, subdomain.parameters, path + '/' + subdomain.listName);
}

}  // namespace Stroma::detail
