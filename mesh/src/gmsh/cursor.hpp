#pragma once

#include <cstdint>
#include <string>
#include <string_view>

#include <cartan/runtime/text.hpp>

namespace cartan::detail {

/// Reads the words and numbers of a Gmsh file in turn. Each read takes at least one byte or throws
/// InputError, so no count in the file can cost more time or memory than its length.
class GmshCursor {
 public:
  GmshCursor(std::string name, std::string bytes) : name_(std::move(name)), bytes_(std::move(bytes)) {}

  /// Moves to the next section and returns its name, such as "$Nodes", or nothing at the end of the file.
  std::string open_section();
  /// Requires that the open section ends here.
  void close_section();
  void skip_section();

  /// Reads the mark of the byte order. From then on the file is binary, with sizes of `size_bytes`.
  void begin_binary(std::int64_t size_bytes);
  bool is_binary() const { return size_bytes_ > 0; }

  // These are text in any file.
  std::string_view word();
  /// Moves past the next word if it is this one.
  bool accept(std::string_view expected);
  std::string_view rest_of_line();
  std::int64_t text_integer();
  std::int64_t text_size();

  // These are binary in a binary file.
  std::int64_t integer();
  std::int64_t size();
  double real();

  template <class... Parts>
  [[noreturn]] void refuse(const Parts&... parts) const {
    refuse_with(text(parts...));
  }

 private:
  [[noreturn]] void refuse_with(const std::string& cause) const;
  [[noreturn]] void refuse_as_cut() const;
  void skip_blanks();
  template <class Number>
  Number parsed(const char* kind);
  template <class Number>
  Number raw();

  std::string name_;
  std::string bytes_;
  std::size_t at_ = 0;
  std::string section_;
  std::int64_t size_bytes_ = 0;
  bool swaps_bytes_ = false;
};

}  // namespace cartan::detail
