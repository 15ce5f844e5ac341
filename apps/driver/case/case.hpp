#pragma once

#include <algorithm>
#include <cstdint>
#include <filesystem>
#include <map>
#include <memory>
#include <optional>
#include <string>
#include <variant>
#include <vector>

#include <cartan/driver/driver.hpp>
#include <cartan/mesh/blocks.hpp>
#include <cartan/mesh/box.hpp>

#include "case/document.hpp"

namespace cartan::driver {

constexpr std::int64_t most_steps = 1000000000;

/// The table [mesh].
struct MeshSource {
  std::filesystem::path file;  ///< As seen from the working directory; empty for a box.
  Box box;
  std::function<Vector(const Vector&)> map;  ///< Empty for a box as it is.
  MeshOptions options;
  std::vector<NewBlock> blocks;
  Place place;
  Place blocks_place;

  bool is_box() const { return file.empty(); }
  bool is_plain_box() const { return is_box() && !map; }
  /// Known without building it, for a box.
  std::optional<MeshSize> box_size() const;
  MeshSource unrefined() const;
  /// Throws InputError if a box has more cells than the limit.
  void check_limit() const;
  /// Throws InputError. Collective.
  Mesh build() const;
};

MeshSize size_of(const Mesh& mesh);
/// The side of a cube, a square or an interval of the mean size of the cells. Collective.
double spacing_of(const Mesh& mesh);
/// Such as {"x", "z"}.
Words axis_names(const std::array<bool, 3>& axes);

/// The driver's part of one [[boundary]] table.
struct BoundaryEntry {
  struct Where {
    Expression condition;
    std::string text;
  };

  Blocks sides;                ///< None for the whole boundary.
  std::optional<Where> where;  ///< If set, only the faces at whose centre it is not zero.
  Boundary faces;

  const Place& place() const { return sides.names.empty() ? where->condition.place : sides.place; }
};

/// An entry of [integrals] or [maxima].
struct Measure {
  std::string column;
  bool is_maximum = false;
  Expression expression;
};

/// A field that the case has.
struct CaseField : Output {
  Term first_variable = 0;  ///< In a measure.
  std::optional<std::variant<ScalarField, VectorField>> exact;

  bool is_in(const Expression& expression) const { return expression.uses(Variables{7} << first_variable); }
};

/// The table [output].
struct OutputSettings {
  std::filesystem::path directory;    ///< As seen from the working directory.
  std::int64_t fields_every = 0;      ///< 0 for none; otherwise the first and last state are saved too.
  double fields_interval = 0;         ///< If positive, the time between saved fields, in its place.
  std::int64_t checkpoint_every = 0;  ///< 0 for none.
  bool exact_restart = false;
  std::vector<Vector> probes;

  bool saves_fields() const { return fields_every > 0 || fields_interval > 0; }
};

/// A case with its defaults filled in, and a model of its own that holds the values of its keys. See
/// docs/case-file.md.
struct Case : Settings {
  /// Only declares the keys.
  explicit Case(App its_app);
  /// `its_tree` is from read_tree. Throws InputError. Collective.
  Case(App its_app, const std::filesystem::path& its_file, Value its_tree);
  Case(App its_app, const std::filesystem::path& its_file)
      : Case(std::move(its_app), its_file, read_tree(its_file)) {}
  Case(const Case&) = delete;
  Case& operator=(const Case&) = delete;

  /// Where a key is given, or else the file.
  Place place_of(const std::string& path) const {
    return keys.given(path).value_or(Place{file.string(), path});
  }
  bool has_exact() const {
    return std::any_of(fields.begin(), fields.end(), [](auto& f) { return f.exact.has_value(); });
  }
  /// Moves the start of the run, and the defaults that follow from it.
  void start_at(double start);
  /// Throws InputError if there are more cells or steps than the limits allow.
  void check_limits() const;
  /// A warning if the steps from this one on pass the end without landing on it, and else none.
  Words overshoot(std::int64_t first_step, double from_time) const;
  /// Finds the faces of the sides, and tries the fields. Throws InputError. Collective.
  void place_on(const DeRham& complex);
  /// A table of the sides and their conditions, defaults included, with no final newline.
  std::string table_of_sides() const;

  App app;
  std::filesystem::path file;
  Value tree;  ///< As it was given, to read it again for a variant.
  std::unique_ptr<Model> model;
  Document keys;

  MeshSource mesh;
  std::filesystem::path from;     ///< initial.from, as seen from the working directory; empty if not given.
  std::filesystem::path samples;  ///< The same of initial.file.
  std::vector<BoundaryEntry> boundaries;
  OutputSettings output;
  std::vector<Measure> measures;  ///< The integrals, and then the maxima.
  std::vector<CaseField> fields;
  std::vector<Column> columns;  ///< The model's and the driver's, between `time` and the measures.
};

// The parts of Case's constructor and of place_on.

void declare_mesh(Keys& keys, MeshSource& mesh, const int& degree);
void check_mesh(const Keys& keys, MeshSource& mesh);
void declare_time(Case& input);
void declare_sides(Keys& keys, std::vector<BoundaryEntry>& boundaries);
void declare_solver(Keys& keys, SolverOptions& solver);
void declare_output(Case& input);
/// Also gives each entry its faces. Collective.
std::vector<Side> find_sides(std::vector<BoundaryEntry>& boundaries, const Mesh& mesh);

}  // namespace cartan::driver
