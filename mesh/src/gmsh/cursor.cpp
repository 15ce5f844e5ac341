#include "cursor.hpp"

#include <algorithm>
#include <array>
#include <charconv>
#include <cstring>

#include <cartan/runtime/error.hpp>

#include "../encoding.hpp"

namespace cartan::detail {
namespace {

bool is_blank(char letter) { return letter == ' ' || (letter >= '\t' && letter <= '\r'); }

std::string quoted(std::string_view word) { return '"' + line_of(word.substr(0, 24)) + '"'; }

}  // namespace

void GmshCursor::refuse_with(const std::string& cause) const {
  const std::string_view before(bytes_.data(), at_);
  const std::string place =
      is_binary() ? text("byte ", at_) : text("line ", 1 + std::count(before.begin(), before.end(), '\n'));
  throw InputError(text(name_, ": ", place, section_.empty() ? "" : ", in ", line_of(section_), ": ", cause));
}

void GmshCursor::refuse_as_cut() const { refuse("the file is truncated; export or copy it again"); }

void GmshCursor::skip_blanks() {
  while (at_ < bytes_.size() && is_blank(bytes_[at_])) ++at_;
}

std::string_view GmshCursor::word() {
  skip_blanks();
  if (at_ == bytes_.size()) refuse_as_cut();
  const std::size_t begin = at_;
  while (at_ < bytes_.size() && !is_blank(bytes_[at_])) ++at_;
  return std::string_view(bytes_).substr(begin, at_ - begin);
}

bool GmshCursor::accept(std::string_view expected) {
  const std::size_t before = at_;
  if (word() == expected) return true;
  at_ = before;
  return false;
}

std::string_view GmshCursor::rest_of_line() {
  const std::size_t begin = at_;
  const std::size_t end = std::min(bytes_.find('\n', at_), bytes_.size());
  at_ = std::min(end + 1, bytes_.size());
  return std::string_view(bytes_).substr(begin, end - begin);
}

std::string GmshCursor::open_section() {
  section_.clear();
  skip_blanks();
  if (at_ == bytes_.size()) return {};
  const std::string_view name = word();
  if (name[0] != '$') refuse("expected the name of a section, but found ", quoted(name));
  section_ = name.substr(0, 100);
  rest_of_line();
  return section_;
}

void GmshCursor::close_section() {
  const std::string end = "$End" + section_.substr(1);
  const std::string_view found = word();
  if (found == end) return;
  if (at_ == bytes_.size()) refuse_as_cut();
  refuse("expected ", end, ", but found ", quoted(found), "; the section holds more than its counts say");
}

void GmshCursor::skip_section() {
  at_ = std::min(bytes_.find("$End" + section_.substr(1), at_), bytes_.size());
  word();
}

void GmshCursor::begin_binary(std::int64_t size_bytes) {
  if (size_bytes != 4 && size_bytes != 8)
    refuse("the size of a number is ", size_bytes, ", but must be 4 or 8");
  rest_of_line();
  size_bytes_ = size_bytes;
  const auto one = raw<std::int32_t>();
  swaps_bytes_ = one == 1 << 24;
  if (one != 1 && !swaps_bytes_) refuse("the mark of the byte order is damaged");
}

template <class Number>
Number GmshCursor::parsed(const char* kind) {
  const std::string_view found = word();
  const char* const end = found.data() + found.size();
  Number number = 0;
  const auto [stop, error] = std::from_chars(found.data() + (found[0] == '+' ? 1 : 0), end, number);
  if (error == std::errc() && stop == end) return number;
  if (at_ == bytes_.size()) refuse_as_cut();
  refuse("expected ", kind, ", but found ", quoted(found),
         found[0] == '$' ? "; the section holds less than its counts say" : "");
}

template <class Number>
Number GmshCursor::raw() {
  std::array<char, sizeof(Number)> bytes{};
  if (bytes_.size() - at_ < bytes.size()) refuse_as_cut();
  at_ += bytes_.copy(bytes.data(), bytes.size(), at_);
  if (swaps_bytes_) std::reverse(bytes.begin(), bytes.end());
  Number number = 0;
  std::memcpy(&number, bytes.data(), bytes.size());
  return number;
}

std::int64_t GmshCursor::text_integer() { return parsed<std::int64_t>("a whole number"); }

std::int64_t GmshCursor::text_size() {
  const std::int64_t number = text_integer();
  if (number < 0) refuse("expected a count or a tag, but found ", number);
  return number;
}

std::int64_t GmshCursor::integer() {
  return is_binary() ? raw<std::int32_t>() : parsed<std::int32_t>("a whole number of 32 bits");
}

std::int64_t GmshCursor::size() {
  if (!is_binary()) return text_size();
  const std::int64_t number = size_bytes_ == 4 ? raw<std::uint32_t>() : raw<std::int64_t>();
  if (number < 0) refuse("expected a count or a tag, but found ", number);
  return number;
}

double GmshCursor::real() { return is_binary() ? raw<double>() : parsed<double>("a number"); }

}  // namespace cartan::detail
