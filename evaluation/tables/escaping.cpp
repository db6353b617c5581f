#include "haltere/evaluation/tables/escaping.h"

#include <array>

#include "haltere/evaluation/tables/latex_letters.h"

namespace haltere {

std::string Replaced(std::string_view text, Replacements replacements) {
  std::array<std::string_view, 256> by_byte;
  for (const auto& [letter, replacement] : replacements) {
    by_byte[static_cast<unsigned char>(letter)] = replacement;
  }
  std::string result;
  result.reserve(text.size());
  for (const char letter : text) {
    const std::string_view replacement = by_byte[static_cast<unsigned char>(letter)];
    if (replacement.empty()) {
      result += letter;
    } else {
      result += replacement;
    }
  }
  return result;
}

std::string EscapeHtml(std::string_view text) {
  return Replaced(text,
                  {{'&', "&amp;"}, {'<', "&lt;"}, {'>', "&gt;"}, {'"', "&quot;"}, {'\'', "&#39;"}});
}

std::string EscapeMarkdown(std::string_view text) {
  constexpr std::string_view kMarkup = R"(\`*_[]<>|$&~)";
  std::string result;
  for (const char letter : text) {
    if (kMarkup.find(letter) != std::string_view::npos) result += '\\';
    result += letter;
  }
  return result;
}

std::string EscapeLatex(std::string_view text) {
  // A bracket or a star at the start of a row would be read as part of the line break before it.
  const std::string escaped = Replaced(text, {{'\\', R"(\textbackslash{})"},
                                              {'{', R"(\{)"},
                                              {'}', R"(\})"},
                                              {'$', R"(\$)"},
                                              {'&', R"(\&)"},
                                              {'#', R"(\#)"},
                                              {'_', R"(\_)"},
                                              {'%', R"(\%)"},
                                              {'^', R"(\textasciicircum{})"},
                                              {'~', R"(\textasciitilde{})"},
                                              {'<', R"(\textless{})"},
                                              {'>', R"(\textgreater{})"},
                                              {'|', R"(\textbar{})"},
                                              {'"', R"(\texttt{\char34})"},
                                              {'\'', R"(\textquotesingle{})"},
                                              {'`', R"(\textasciigrave{})"},
                                              {'-', "{-}"},
                                              {'[', "{[}"},
                                              {'*', "{*}"}});
  return SpellForLatex(escaped);
}

std::string EscapeCsv(std::string_view text) {
  const std::string guard = text.find_first_of("=+-@\t\r") == 0 ? "'" : "";
  if (text.find_first_of(",;\t\"\r\n") == std::string_view::npos) return guard + std::string(text);
  return '"' + guard + Replaced(text, {{'"', "\"\""}}) + '"';
}

}  // namespace haltere
