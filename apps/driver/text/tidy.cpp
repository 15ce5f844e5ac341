#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include "text/text.hpp"

namespace cartan::driver {
namespace {

constexpr int most_nesting = 16;

class Tidier {
 public:
  Tidier(std::string_view text, const PlaceOfLine& place_of) : rest_(text), place_of_(place_of) {}

  std::string run() && {
    while (!rest_.empty()) {
      const char c = rest_.front();
      if (c == '#') {
        rest_.remove_prefix(std::min(rest_.find('\n'), rest_.size()));
      } else if (c == '"' || c == '\'') {
        copy_string(c);
      } else if (take_curly_quote()) {
        copy_curly_string();
      } else if (c == '.') {
        copy_point();
      } else if (!take_typographic(rest_, tidy_)) {
        follow_nesting(c);
        copy_character();
      }
    }
    return std::move(tidy_);
  }

 private:
  [[noreturn]] void fail(const std::string& cause) const {
    place_of_(1 + std::count(tidy_.begin(), tidy_.end(), '\n')).fail(cause);
  }

  bool take(std::string_view start) {
    if (!starts_with(rest_, start)) return false;
    rest_.remove_prefix(start.size());
    return true;
  }

  bool take_curly_quote() {
    return take("\u201c") || take("\u201d") || take("\u201e") || take("\u2018") || take("\u2019");
  }

  void copy_character() {
    const std::size_t length = character_length(rest_);
    if (length == 0) {
      fail(fmt::format("byte 0x{:02X} is not UTF-8, and its code page is unknown; save the file as UTF-8",
                       static_cast<unsigned char>(rest_.front())));
    }
    tidy_ += rest_.substr(0, length);
    rest_.remove_prefix(length);
  }

  void copy_string(char quote) {
    const bool multiline = starts_with(rest_, std::string(3, quote));
    const std::string delimiter(multiline ? 3 : 1, quote);
    take(delimiter);
    tidy_ += delimiter;
    while (!rest_.empty() && !starts_with(rest_, delimiter) && (multiline || rest_.front() != '\n')) {
      if (quote == '"' && rest_.front() == '\\' && rest_.size() > 1) copy_character();
      copy_character();
    }
    // A multi-line string may end in two quotes of its own.
    for (int left = multiline ? 5 : 1; left > 0 && !rest_.empty() && rest_.front() == quote; --left) {
      copy_character();
    }
  }

  void copy_curly_string() {
    tidy_ += '"';
    while (!rest_.empty() && rest_.front() != '\n') {
      if (take_curly_quote() || take("\"")) {
        tidy_ += '"';
        return;
      }
      if (rest_.front() == '\\') tidy_ += '\\';
      copy_character();
    }
  }

  void copy_point() {
    if (++points_ > most_nesting) too_deep();
    rest_.remove_prefix(1);
    const bool digit_follows = !rest_.empty() && is_digit(rest_.front());
    const bool digit_leads = !tidy_.empty() && is_digit(tidy_.back());
    const std::size_t before = tidy_.find_last_not_of("0123456789");
    const bool in_number = before != std::string::npos && is_one_of(tidy_[before], "=[, \t\n+-");
    if (in_number && digit_follows && !digit_leads) tidy_ += '0';
    tidy_ += '.';
    if (in_number && digit_leads && !digit_follows) tidy_ += '0';
  }

  void follow_nesting(char c) {
    if (c == '=' || c == ',' || c == '\n') points_ = 0;
    if ((c == '[' || c == '{') && ++brackets_ > most_nesting) too_deep();
    if ((c == ']' || c == '}') && brackets_ > 0) --brackets_;
  }

  [[noreturn]] void too_deep() const {
    fail(fmt::format("keys, arrays or tables nest deeper than the limit of {}", most_nesting));
  }

  std::string_view rest_;
  const PlaceOfLine& place_of_;
  std::string tidy_;
  int brackets_ = 0;
  int points_ = 0;  ///< In the present key or value.
};

}  // namespace

std::string tidy_toml(std::string_view text, const PlaceOfLine& place_of) {
  return Tidier(text, place_of).run();
}

}  // namespace cartan::driver
