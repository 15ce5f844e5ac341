#pragma once

#include <cstdint>
#include <filesystem>
#include <functional>
#include <optional>
#include <vector>

#include <cartan/driver/value.hpp>
#include <cartan/forms/random_field.hpp>

// A reader turns the value of a key into what a model needs. It throws InputError, at the value's place, if
// the value is of the wrong kind or out of range. Any function of a Value is one, and may call these.
namespace cartan::driver {

/// A number or a constant expression, which may be infinite.
double extended_real(const Value& value);
double real(const Value& value);
double positive(const Value& value);
double non_negative(const Value& value);
/// The reader of a whole number in this range.
std::function<std::int64_t(const Value&)> whole(std::int64_t least, std::int64_t most);
/// Three numbers.
Vector point(const Value& value);

bool truth(const Value& value);
/// The reader of one of these words, in any case of letters. It gives the word's index, which suits an enum.
std::function<std::size_t(const Value&)> one_of(Words words);
/// A path in a case starts from the case's folder, and one in a setting from the working directory.
std::filesystem::path file_path(const Value& value);

/// An expression in x, y, z and t. It is tried in every cell, or on every face, before the run starts.
ScalarField scalar_field(const Value& value);
/// Three of them, or 0.
VectorField vector_field(const Value& value);

/// A field that is not negative, and may depend on `block`, the id of a cell's element block.
struct Coefficient {
  std::optional<double> constant;
  ScalarField field;                                        ///< Unless it depends on the block.
  std::function<ScalarField(std::int64_t block)> in_block;  ///< Empty unless it does.
};
Coefficient coefficient(const Value& value);

/// Element blocks, by id or by name.
struct Blocks {
  std::vector<BlockName> names;
  Place place;

  /// Throws InputError for a block that the mesh lacks.
  Region of(const Mesh& mesh) const {
    return place.blame([&] { return mesh.region(names); });
  }
};
Blocks blocks(const Value& value);

/// A random field, from a table such as {rms = 1, wavenumbers = [1, 3]}.
struct Band {
  RandomFieldOptions options;
  Place place;

  /// Throws InputError if the mesh has no mode in the band. Collective.
  RandomField on(const Mesh& mesh) const {
    return place.blame([&] { return RandomField(mesh, options); });
  }
};
/// The reader of a band. Fields of different `stream`, from 0 to 1000, differ where their seeds are equal.
/// The table may hold `more_keys`, which the caller reads.
std::function<Band(const Value&)> band(std::uint64_t stream, Words more_keys = {});

}  // namespace cartan::driver
