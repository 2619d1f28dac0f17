#include "Stroma_Table.hpp"

#include "detail/Stroma_Lookup.hpp"

namespace Stroma {

Table::Table(const std::vector<double>& pairs)
    : lookup_(std::make_shared<const detail::Lookup>(pairs)) {}

double Table::operator()(double argument) const { return lookup_->value(argument); }

}  // namespace Stroma
