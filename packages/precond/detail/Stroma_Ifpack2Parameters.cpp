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
  if (type == "CHEBYSHEV") return {"chebyshev: ", "eigen-analysis: ", "smoother: "};
  if (type == "SCHWARZ") return {"schwarz: ", "inner ", "subdomain "};
  if (type == "AMESOS2") return {"Amesos2"};
  if (boost::ends_with(type, "RELAXATION"))
    return {"relaxation: ", "partitioner: ", "block ", "Amesos2", "fact: "};
  if (type == "RILUK")
    return {"fact: iluk", "fact: absolute", "fact: rel", "fact: type", "trisolver: "};
  if (type == "ILUT")
    return {"fact: ilut", "fact: absolute", "fact: rel", "fact: drop", "fact: type", "trisolver: "};
  return {};
}

/// The type and the parameters of the solver that SCHWARZ runs on each rank.
struct Subdomain {
  std::string type = "ILUT";
  std::string listName = "inner preconditioner parameters";
  Teuchos::ParameterList parameters;
};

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
  all.set("fact: iluk overalloc", 2.0).set("trisolver: block size", 1);
  all.set("trisolver: type", "Internal").set("trisolver: reverse U", false);
  all.set("relaxation: symmetric matrix structure", false).set("relaxation: compact form", false);
  all.set("relaxation: inner sparse-triangular solve", false)
      .set("relaxation: mtgs cluster size", 1);
  all.set("relaxation: long row threshold", 0).set("relaxation: ifpack2 dump matrix", false);
  all.set("chebyshev: eigenvalue normalization frequency", 1)
      .set("chebyshev: eigenvalue keep vectors", false);
  all.set("chebyshev: eigenvalue relative tolerance", 0.0)
      .set("chebyshev: compute max residual norm", false);
  all.set("chebyshev: assume matrix does not change", false)
      .set("eigen-analysis: type", "power method");
  all.set("eigen-analysis: iterations", 10)
      .set("smoother: sweeps", 1)
      .set("smoother: Chebyshev alpha", 30.0);
  all.set("block relaxation: decouple dofs", false).set("partitioner: maintain sparsity", false);
  all.set("Amesos2 solver name", "KLU2").remove("Amesos2", false);
  all.sublist("Amesos2");
  all.set("schwarz: num iterations", 1).set("schwarz: zero starting solution", true);
  all.set("schwarz: update damping", 1.0).sublist("schwarz: reordering list");
  for (const std::string& prefix : subdomainPrefixes) {
    all.set(prefix + " name", "ILUT").sublist(prefix + " parameters");
  }

  return all;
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
  const bool isTridiagonal = type == "TRIDI RELAXATION" ||
                             (parameters.isType<std::string>("relaxation: container") &&
                              parameters.get<std::string>("relaxation: container") == "TriDi");
  if (isTridiagonal && !parameters.isParameter("partitioner: type") &&
      !parameters.isParameter("partitioner: local parts")) {
    throw InputError(
        "Solver/Preconditioner",
        "TRIDI RELAXATION needs tridiagonal blocks, and those of the elements are full. Use BANDED "
        "RELAXATION, or give a partitioner whose parts have at most two rows.");
  }
  if (type != "SCHWARZ") return;
  const Subdomain subdomain = subdomainOf(parameters);
  validateIfpack2Parameters(subdomain.type, subdomain.parameters, path + '/' + subdomain.listName);
}

}  // namespace Stroma::detail
