#include "Stroma_Result.hpp"

#include "detail/Stroma_Statement.hpp"

namespace Stroma {

const FieldResult& Result::operator[](const std::string& name) const {
  detail::Names names;
  for (const FieldResult& each : fields) names.push_back(each.name);
  return fields[detail::fieldNumber(names, name)];
}

}  // namespace Stroma
