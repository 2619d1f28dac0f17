#include "detail/Stroma_FormulaParser.hpp"

#include <fmt/format.h>

#include <boost/algorithm/string/predicate.hpp>
#include <boost/spirit/home/x3.hpp>

#include "Stroma_Error.hpp"
#include "detail/Stroma_FormulaBuilder.hpp"
#include "detail/Stroma_Limits.hpp"

namespace Stroma::detail {
namespace {

namespace x3 = boost::spirit::x3;
using Iterator = std::string::const_iterator;

struct Parsing {
  std::size_t placeOf(Iterator position) const { return position - begin; }

  FormulaBuilder builder;
  Iterator begin;
};

template <class Context>
Parsing& stateOf(const Context& context) {
  return x3::get<Parsing>(context);
}

// Semantic actions. Every choice in the grammar is made on the next token, so none is ever undone.

auto act(void (FormulaBuilder::*step)()) {
  return [step](const auto& context) { (stateOf(context).builder.*step)(); };
}

template <class Step>
auto actOnToken(Step step) {
  return [step](const auto& context) {
    Parsing& state = stateOf(context);
    const auto read = x3::_attr(context);
    (state.builder.*step)(state.placeOf(read.begin()), std::string(read.begin(), read.end()));
  };
}

auto reduce(const char* symbol) {
  return [symbol](const auto& context) { stateOf(context).builder.reduce(symbol); };
}

template <class Parser>
auto token(const Parser& parser) {
  return x3::raw[x3::lexeme[x3::omit[parser]]];
}

template <class Operand>
auto infix(const char* symbol, const Operand& operand) {
  return (x3::lit(symbol) > operand)[reduce(symbol)];
}

template <class Parser>
auto nested(const Parser& parser) {
  const auto descend = [](const auto& context) {
    Parsing& state = stateOf(context);
    state.builder.descend(state.placeOf(x3::_where(context).begin()));
  };
  return x3::eps[descend] > parser[act(&FormulaBuilder::ascend)];
}

// The grammar, from the loosest binding to the tightest.

constexpr const char* aValue = "a number, a name or '('";
const x3::rule<class Conditional> conditional = aValue;
const x3::rule<class Disjunction> disjunction = aValue;
const x3::rule<class Conjunction> conjunction = aValue;
const x3::rule<class Comparison> comparison = aValue;
const x3::rule<class Sum> sum = aValue;
const x3::rule<class Product> product = aValue;
const x3::rule<class Signed> signedPower = aValue;
const x3::rule<class Primary> primary = aValue;

// Ranges rather than character classes, which assert on bytes beyond ASCII.
const auto blank = x3::lit(' ') | '\t' | '\r' | '\n';
const auto digit = x3::char_('0', '9');
const auto letter = x3::char_('a', 'z') | x3::char_('A', 'Z') | '_';
const auto exponent = (x3::lit('e') | 'E' | 'd' | 'D') >> -(x3::lit('+') | '-') >> +digit;
const auto number = token(((+digit >> -('.' >> *digit)) | ('.' >> +digit)) >> -exponent);
const auto name = token(letter >> *(letter | digit));

const auto conditional_def = disjunction >> -('?' > nested(conditional) > ':' >
                                              nested(conditional))[act(&FormulaBuilder::select)];
const auto disjunction_def = conjunction >> *infix("||", conjunction);
const auto conjunction_def = comparison >> *infix("&&", comparison);
const auto comparison_def = sum >> -(infix("<=", sum) | infix(">=", sum) | infix("==", sum) |
                                     infix("!=", sum) | infix("<", sum) | infix(">", sum));
const auto sum_def = product >> *(infix("+", product) | infix("-", product));
const auto product_def = signedPower >> *(infix("*", signedPower) | infix("/", signedPower));
const auto signedPower_def =
    ('-' > nested(signedPower))[act(&FormulaBuilder::negate)] | ('+' > nested(signedPower)) |
    (primary >> -((x3::lit('^') | "**") > nested(signedPower))[reduce("^")]);
const auto call = (&(name >> '(') >> x3::omit[name[actOnToken(&FormulaBuilder::beginCall)]] >>
                   '(') > (nested(conditional) % ',') > ')';
const auto primary_def =
    number[actOnToken(&FormulaBuilder::pushNumber)] | call[act(&FormulaBuilder::endCall)] |
    name[actOnToken(&FormulaBuilder::pushName)] | ('(' > nested(conditional) > ')');

BOOST_SPIRIT_DEFINE(conditional, disjunction, conjunction, comparison, sum, product, signedPower,
                    primary)

/// Our spelling of what other tools write at `place`; empty if that is nothing known.
std::string hintAt(const std::string& text, std::size_t place) {
  const auto startsWith = [&](const char* word) {
    return boost::istarts_with(text.substr(place), word);
  };
  const char next = place < text.size() ? text[place] : ' ';
  if (next == '[') return "there are no indices. Write x for x[0], and y for x[1].";
  if (startsWith(".^") || startsWith(".*") || startsWith("./"))
    return fmt::format("write {0} for .{0}; every operator acts point by point.", text[place + 1]);
  if (next == '&' || startsWith("and")) return R"(write && for "and".)";
  if (next == '|' || startsWith("or")) return R"(write || for "or".)";
  if (startsWith("~=")) return "write != for ~=.";
  if (next == '=') return "write == to compare.";
  if (next == '<' || next == '>') return "comparisons do not chain. Join them with &&.";
  if (std::isalnum(static_cast<unsigned char>(next)) != 0 || next == '(')
    return "expected an operator. A product needs its *, as in 2*x.";
  return "";
}

std::string describeLeftover(const std::string& text, std::size_t place) {
  if (text[place] == ',') return "a comma cannot stand here. Write decimals with a point.";
  if (text[place] == ')') return "this ')' closes nothing.";
  const std::string hint = hintAt(text, place);
  return hint.empty() ? "expected an operator or the end." : hint;
}

}  // namespace

bool isName(const std::string& text) {
  auto position = text.begin();
  return x3::parse(position, text.end(), name) && position == text.end();
}

Expression parseFormula(const std::string& text, const std::map<std::string, double>& constants,
                        const Variables& variables) {
  if (text.size() > limits::formulaLength) {
    throw InputError(fmt::format("the formula has {} characters; the limit is {}.", text.size(),
                                 limits::formulaLength));
  }
  Parsing state{{text, constants, variables}, text.begin()};
  const auto placeAfterBlanks = [&](Iterator position) {
    return std::min(text.size(), text.find_first_not_of(" \t\r\n", state.placeOf(position)));
  };
  auto position = text.begin();
  try {
    x3::phrase_parse(position, text.end(), x3::with<Parsing>(state)[x3::expect[conditional]],
                     blank);
  } catch (const x3::expectation_failure<Iterator>& failure) {
    const bool wantsSymbol = failure.which().front() == '\'';
    const std::size_t place = placeAfterBlanks(failure.where());
    const std::string hint = wantsSymbol ? hintAt(text, place) : "";
    state.builder.fail(
        place,
        hint.empty() ? fmt::format("expected {}.", wantsSymbol ? failure.which() : aValue) : hint);
  }
  if (position != text.end()) {
    state.builder.fail(state.placeOf(position), describeLeftover(text, state.placeOf(position)));
  }
  return state.builder.result();
}

}  // namespace Stroma::detail
