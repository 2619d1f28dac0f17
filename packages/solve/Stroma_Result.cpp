#include "Stroma_Result.hpp"

#include "Stroma_Error.hpp"

#include "detail/Stroma_Statement.hpp"

namespace Stroma {

const QuantityResult& Result::quantity(const std::string& name) const {
  for (const QuantityResult& entry : quantities) {
    if (entry.name == name) return entry;
  }
  throw InputError("there is no quantity or unknown \"" + name + "\".");
}

Result::Work& Result::Work::operator+=(const Work& more) {
  setUps += more.setUps;
  factorisations += more.factorisations;
  rejectedSteps += more.rejectedSteps;
  returns += more.returns;
  return *this;
}

const FieldResult& Result::operator[](const std::string& name) const {
  detail::Names names;
  for (const FieldResult& each : fields) names.push_back(each.name);
  return fields[detail::fieldNumber(names, name)];
}

}  // namespace Stroma
