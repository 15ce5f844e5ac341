#pragma once

#include <string>
#include <vector>

#include "case/text/document.hpp"

namespace hall_mhd {

/// Throws InputError for the first table or key that a case does not have, with the nearest that it does.
void check_keys(const Value& root);

/// The spellings of cartan::Convection and cartan::Method, in their order.
inline std::vector<std::string> convection_words() { return {"extrapolated", "lagged"}; }
inline std::vector<std::string> method_words() { return {"auto", "iterative", "direct"}; }

/// The items of an array, or else the value alone.
std::vector<const Value*> one_or_many(const Value& value);

/// The index of the value among `words`, in any case of letters. Throws InputError.
std::size_t choice(const Value& value, const std::vector<std::string>& words);

/// Whichever of two keys that exclude each other is given, or null. A setting overrides the file's choice.
const Value* either(const Value& table, const std::string& first, const std::string& second);

}  // namespace hall_mhd
