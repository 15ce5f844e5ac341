#pragma once

#include <map>
#include <string>
#include <string_view>
#include <vector>

#include <cartan/driver/value.hpp>

#include "expression/graph.hpp"

namespace cartan::driver {

/// The text of one expression. Both steps throw InputError.
class Formula {
 public:
  Formula(std::string_view text, Place place);

  /// The names that it uses, other than functions.
  const std::vector<std::string>& names() const { return names_; }

  /// Parses it with muParser. `meanings` has a term for each of names().
  Term add_to(Graph& graph, const std::map<std::string, Term>& meanings) const;

 private:
  [[noreturn]] void fail(const std::string& cause) const;
  void spell_plainly();
  void check_punctuation() const;
  void collect_names();

  std::string given_;
  Place place_;
  std::string plain_;  ///< In the ASCII spelling that muParser reads.
  std::vector<std::string> names_;
};

}  // namespace cartan::driver
