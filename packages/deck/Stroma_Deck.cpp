#include "Stroma_Deck.hpp"

#include "detail/Stroma_Case.hpp"
#include "detail/Stroma_TeuchosDeck.hpp"

namespace Stroma {

Deck::Deck(const std::string& file, const Comm& comm, const std::vector<std::string>& settings)
    : case_(std::make_shared<detail::Case>(
          detail::interpret(detail::readEntries(file, settings, comm), comm))) {}

Deck::Deck(const Teuchos::ParameterList& parameters) : Deck(parameters, Comm()) {}

Deck::Deck(const Teuchos::ParameterList& parameters, const Comm& comm)
    : case_(std::make_shared<detail::Case>(detail::interpretList(parameters, comm))) {}

Teuchos::RCP<const Teuchos::ParameterList> Deck::getValidParameters() {
  return Teuchos::rcp(new Teuchos::ParameterList(detail::schemaAsList()));
}

const Problem& Deck::problem() const { return case_->problem; }

const Options& Deck::options() const { return case_->options; }

const std::vector<std::string>& Deck::warnings() const { return case_->warnings; }

}  // namespace Stroma
