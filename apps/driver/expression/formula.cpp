#include <fmt/format.h>
#include <muParser.h>

#include <algorithm>
#include <array>
#include <stdexcept>
#include <utility>

#include "expression/expression.hpp"
#include "text/text.hpp"

namespace cartan::driver {
namespace {

constexpr std::size_t most_characters = 16000;
constexpr std::size_t most_nesting = 100;

[[noreturn]] void fail(const std::string& cause) { throw std::invalid_argument(cause); }

/// Turns a run of superscripts at the start of `text` into a power.
bool take_superscript(std::string_view& text, std::string& plain) {
  static constexpr std::array<std::string_view, 11> raised = {"\u2070", "\u00b9", "\u00b2", "\u00b3",
                                                              "\u2074", "\u2075", "\u2076", "\u2077",
                                                              "\u2078", "\u2079", "\u207b"};
  std::string exponent;
  for (std::size_t i = 0; i < raised.size();) {
    if (starts_with(text, raised[i])) {
      text.remove_prefix(raised[i].size());
      exponent += "0123456789-"[std::exchange(i, 0)];
    } else {
      ++i;
    }
  }
  if (!exponent.empty()) plain += "^(" + exponent + ")";
  return !exponent.empty();
}

/// muParser only parses: its bytecode tells functions apart by their user data, which is their name.
class Parser {
 public:
  Parser() : functions_(function_names()) {
    parser_.EnableOptimizer(false);
    parser_.ClearConst();
    parser_.ClearFun();
    parser_.ClearInfixOprt();
    parser_.DefineInfixOprt("-", negate);
    parser_.DefineInfixOprt("+", keep);
    for (std::string& name : functions_) parser_.DefineFunUserData(name, any_function, &name);
  }

  /// Throws mu::ParserError, or std::invalid_argument with the cause.
  Term parse(const std::string& text, Graph& graph, const std::map<std::string, Term>& meanings) {
    std::vector<double> variables(meanings.size());
    std::vector<Term> terms;
    for (const auto& [name, term] : meanings) {
      parser_.DefineVar(name, &variables[terms.size()]);
      terms.push_back(term);
    }
    parser_.SetExpr(text);
    parser_.Eval();
    if (parser_.GetNumResults() != 1) fail("a comma outside a function's arguments");

    for (const mu::SToken* token = parser_.GetByteCode().GetBase(); token->Cmd != mu::cmEND; ++token) {
      if (token->Cmd == mu::cmVAL) {
        stack_.push_back(graph.constant(token->Val.data2));
      } else if (token->Cmd == mu::cmVAR) {
        stack_.push_back(terms[token->Val.ptr - variables.data()]);
      } else if (token->Cmd == mu::cmFUNC) {
        call(*token, graph, has_decimal_comma(text));
      } else if (token->Cmd == mu::cmENDIF) {
        reduce(graph, "?:", 3);
      } else if (token->Cmd != mu::cmIF && token->Cmd != mu::cmELSE) {
        reduce(graph, parser_.GetOprtDef()[token->Cmd], 2);
      }
    }
    if (stack_.size() != 1) fail("operators and operands do not match");
    return stack_.back();
  }

 private:
  static double negate(double a) { return -a; }
  static double keep(double a) { return a; }
  static double any_function(void* /*name*/, const double* /*arguments*/, int /*count*/) { return 0; }

  void reduce(Graph& graph, std::string_view operation, std::size_t count) {
    if (stack_.size() < count || find_operation(operation) == nullptr) {
      fail("operators and operands do not match");
    }
    std::vector<Term> arguments(stack_.end() - static_cast<std::ptrdiff_t>(count), stack_.end());
    stack_.resize(stack_.size() - count);
    stack_.push_back(graph.apply(operation, std::move(arguments)));
  }

  void call(const mu::SToken& token, Graph& graph, bool commas_are_ambiguous) {
    if (token.Fun.cb._pUserData == nullptr) {
      if (token.Fun.cb._pRawFun == reinterpret_cast<mu::erased_fun_type>(negate)) reduce(graph, "~", 1);
      return;
    }
    const auto& name = *static_cast<const std::string*>(token.Fun.cb._pUserData);
    const std::size_t arity = find_operation(name)->arity;
    const auto count = static_cast<std::size_t>(-token.Fun.argc);
    if (count > arity && (name == "min" || name == "max")) {
      if (commas_are_ambiguous) fail("put a space after each comma between arguments");
    } else if (count != arity) {
      fail(fmt::format("{} takes {} argument{}, not {}", name, arity, arity == 1 ? "" : "s", count));
    }
    for (std::size_t used = arity; used <= count; ++used) reduce(graph, name, arity);
  }

  std::vector<std::string> functions_;
  mu::Parser parser_;
  std::vector<Term> stack_;
};

std::string cause_of(const mu::ParserError& error) {
  const std::string token = excerpt(trimmed(error.GetToken()));
  switch (error.GetCode()) {
    case mu::ecUNEXPECTED_VAL:
    case mu::ecUNEXPECTED_VAR:
    case mu::ecUNEXPECTED_FUN:
      return fmt::format("an operator is missing before '{}'; write products with *", token);
    case mu::ecUNEXPECTED_PARENS:
      return token == "(" ? "an operator is missing before '('; write products with *"
                          : "an operand is missing before ')'";
    case mu::ecTOO_FEW_PARAMS:
      return fmt::format("{} has no argument", token);
    case mu::ecUNEXPECTED_EOF:
      return "it ends too early";
    case mu::ecUNEXPECTED_ARG:
    case mu::ecUNEXPECTED_ARG_SEP:
      return "a misplaced comma";
    case mu::ecUNEXPECTED_OPERATOR:
      return fmt::format("a misplaced '{}'", token);
    case mu::ecUNASSIGNABLE_TOKEN:
      return fmt::format("cannot read '{}'", token);
    case mu::ecINTERNAL_ERROR:  // A sign alone gives this.
      return "an operand is missing";
    default:
      return error.GetMsg();
  }
}

/// In the ASCII spelling that muParser reads.
std::string plain_spelling(std::string_view given) {
  std::string ascii;
  for (std::string_view rest = given; !rest.empty();) {
    if (!ascii.empty() && is_digit(ascii.back()) && starts_with(rest, "\u00b7") && rest.size() > 2 &&
        is_digit(rest[2]) && !starts_with(rest.substr(2), "10")) {
      fail("a raised dot between digits may be a decimal point or a product; write . or *");
    }
    if (take_typographic(rest, ascii) || take_superscript(rest, ascii)) continue;
    const char c = rest.front();
    if (!is_letter(c) && !is_digit(c) && !is_space(c) && !is_one_of(c, "+-*/^().,<>=!&|?:")) {
      fail(fmt::format("expressions have no '{}'", excerpt(rest.substr(0, character_length(rest)))));
    }
    ascii += is_space(c) ? ' ' : c;
    rest.remove_prefix(1);
  }
  std::string plain;
  for (const char c : trimmed(ascii)) {
    const char last = plain.empty() ? '\0' : plain.back();
    if (last == '*' && c == '*') {
      plain.back() = '^';
    } else if (last == ' ' && (c == ' ' || c == '(')) {  // muParser does not take "sin (x)".
      plain.back() = c;
    } else {
      plain += c;
    }
  }
  return plain;
}

void check_punctuation(const std::string& plain) {
  std::vector<bool> has_compared = {
      false};  // For each level of parentheses, since its last && || ? : or comma.
  for (std::size_t i = 0; i < plain.size(); ++i) {
    const char c = plain[i];
    if (c == '(') {
      if (has_compared.size() > most_nesting) {
        fail(fmt::format("parentheses nest deeper than the limit of {}", most_nesting));
      }
      has_compared.push_back(false);
    } else if (c == ')') {
      has_compared.pop_back();
      if (has_compared.empty()) fail("a ')' has no '('");
    } else if (is_one_of(c, "&|?:,")) {
      has_compared.back() = false;
    } else if (is_one_of(c, "<>=!")) {
      if (plain[i + 1] == '=') {
        ++i;
      } else if (c == '=') {
        fail("'=' cannot assign here; compare with ==, and name values in [define]");
      }
      if (has_compared.back()) fail("comparisons do not chain; write a < b && b < c");
      has_compared.back() = true;
    }
  }
  if (has_compared.size() > 1) fail("a '(' is not closed");
}

/// Those other than functions.
Words names_in(const std::string& plain) {
  Words names;
  for (std::size_t i = 0; i < plain.size();) {
    const std::size_t start = i++;
    const bool is_number = is_digit(plain[start]) || plain[start] == '.';
    if (!is_number && !is_letter(plain[start])) continue;
    // A number takes its letters with it, such as the e of 1e-3.
    while (is_letter(plain[i]) || is_digit(plain[i]) || (is_number && plain[i] == '.')) ++i;
    std::string word = plain.substr(start, i - start);
    if (is_number) {
      const std::size_t letter = word.find_first_not_of("0123456789.");
      if (letter == std::string::npos) continue;
      const bool is_exponent =
          (word[letter] == 'e' || word[letter] == 'E') &&
          std::all_of(word.begin() + static_cast<std::ptrdiff_t>(letter) + 1, word.end(), is_digit);
      if (!is_exponent) {
        fail(fmt::format("'{}' is not a number; write products with * and exponents as 1e-3", excerpt(word)));
      }
    } else if (find_operation(word) != nullptr) {
      if (plain[i] != '(') fail(fmt::format("the function '{}' needs its argument in parentheses", word));
    } else if (plain[i] == '(') {
      const std::string near = suggestion(word, function_names());
      fail(fmt::format("unknown function '{}'{}", excerpt(word),
                       near.empty() ? "; write products with *" : near));
    } else {
      names.push_back(std::move(word));
    }
  }
  return names;
}

}  // namespace

Term parse_formula(const Value& value, Graph& graph, const std::function<Term(const std::string&)>& meaning) {
  std::string cause;
  std::string hint;
  try {
    const std::string plain = plain_spelling(value.text);
    if (plain.empty()) value.place.fail("the expression is empty");
    if (plain.size() > most_characters) {
      value.place.fail(
          fmt::format("the expression is longer than the limit of {} characters; name its parts in [define]",
                      most_characters));
    }
    check_punctuation(plain);
    std::map<std::string, Term> meanings;
    for (const std::string& name : names_in(plain)) meanings[name] = meaning(name);
    if (has_decimal_comma(plain)) hint = std::string("; ") + decimal_comma_advice;
    return Parser().parse(plain, graph, meanings);
  } catch (const mu::ParserError& error) {
    cause = cause_of(error);
  } catch (const std::invalid_argument& error) {
    cause = error.what();
  }
  value.place.fail(fmt::format("in \"{}\": {}{}", excerpt(value.text), cause, hint));
}

}  // namespace cartan::driver
