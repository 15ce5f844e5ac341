#include <cartan/driver/readers.hpp>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>
#include <cstdlib>

#include <cartan/mesh/points.hpp>
#include <cartan/runtime/parallel.hpp>

#include "case/case.hpp"
#include "text/text.hpp"

namespace cartan::driver {
namespace {

namespace fs = std::filesystem;

/// Off the centre, where a field may have a singular point that no quadrature meets.
constexpr Vector inner_point = {0.4142, 0.5773, 0.4472};

template <int components>
void sample(const Field<components>& field, const Mesh& mesh, const std::vector<Vector>& points,
            const std::array<double, 2>& times) {
  collectively(mesh.comm(), [&] {
    for (const double time : times) field.sample(points, time);
  });
}

/// Has the field sampled before the run, so that one that is not finite over some region stops it at once.
/// Those of [exact] are tried by taking the errors.
template <int components>
Field<components> tried(const Value& value, Field<components> field) {
  value.is_zero = field.is_zero();
  if (field.is_zero() || starts_with(value.place.key, "exact.")) return field;
  const bool is_initial = starts_with(value.place.key, "initial.");
  value.scope->checks.emplace_back([field, is_initial, wall = value.scope->wall](const RunPlan& run) {
    const Mesh& mesh = run.complex.mesh();
    sample(field, mesh,
           wall ? points_on_faces(mesh, run.walls[*wall], {inner_point[0], inner_point[1]})
                : points_in_cells(mesh.region(), inner_point),
           is_initial ? std::array{0.0, 0.0} : run.times);
  });
  return field;
}

double within(const Value& table, const char* key, double limit) {
  const Value* value = table.find(key);
  const double number = value != nullptr ? real(*value) : 0;
  if (std::abs(number) > limit) value->expected(fmt::format("a number from {} to {}", -limit, limit));
  return number;
}

}  // namespace

double extended_real(const Value& value) {
  const double number = value.scope->constant(value);
  value.resolved = fmt::to_string(number);
  value.is_worked_out = value.kind == Value::Kind::text;
  value.is_zero = number == 0;
  return number;
}

double real(const Value& value) {
  const double number = extended_real(value);
  if (std::isinf(number)) value.place.fail(fmt::format("{} is not finite", excerpt(value.toml())));
  return number;
}

double positive(const Value& value) {
  const double number = real(value);
  if (number <= 0) value.expected("a positive number");
  return number;
}

double non_negative(const Value& value) {
  const double number = real(value);
  if (number < 0) value.expected("zero or a positive number");
  return number;
}

std::function<std::int64_t(const Value&)> whole(std::int64_t least, std::int64_t most) {
  return [least, most](const Value& value) {
    const double number = real(value);
    const double rounded = std::round(number);
    if (std::abs(number - rounded) > 1e-12 * std::abs(rounded) || rounded < static_cast<double>(least) ||
        rounded > static_cast<double>(most)) {
      value.expected(fmt::format("a whole number from {} to {}", least, most));
    }
    value.resolved = fmt::to_string(static_cast<std::int64_t>(rounded));
    return static_cast<std::int64_t>(rounded);
  };
}

const std::vector<Value>& three(const Value& value, const std::string& things) {
  if (value.kind != Value::Kind::array) value.expected(fmt::format("three {} in [brackets]", things));
  const std::vector<Value>& items = value.items;
  if (items.size() != 3) {
    const auto both_whole = [](const Value& a, const Value& b) { return a.integer && b.integer; };
    const bool maybe_commas =
        items.size() > 3 && std::adjacent_find(items.begin(), items.end(), both_whole) != items.end();
    value.place.fail(fmt::format("expected three {}, not {}{}{}", things, items.size(),
                                 maybe_commas ? "; " : "", maybe_commas ? decimal_comma_advice : ""));
  }
  return items;
}

Vector point(const Value& value) {
  const auto& coordinates = three(value, "coordinates");
  return {real(coordinates[0]), real(coordinates[1]), real(coordinates[2])};
}

bool truth(const Value& value) {
  value.resolved = lower_case(trimmed(value.text));
  if (value.resolved != "true" && value.resolved != "false") value.expected("true or false");
  return value.resolved == "true";
}

std::function<std::size_t(const Value&)> one_of(Words words) {
  return [words = std::move(words)](const Value& value) -> std::size_t {
    const std::string given = lower_case(trimmed(value.text));
    const auto word =
        std::find_if(words.begin(), words.end(), [&](auto& w) { return lower_case(w) == given; });
    if (word == words.end()) {
      value.place.fail(fmt::format("expected \"{}\", not {}{}", fmt::join(words, "\" or \""),
                                   excerpt(value.toml()), suggestion(value.text, words)));
    }
    value.resolved = toml_string(*word);
    return word - words.begin();
  };
}

fs::path file_path(const Value& value) {
  const std::string& text = value.text;
  if (value.kind != Value::Kind::text || text.empty()) value.expected("a path in \"quotes\"");
  if (text.find_first_of(std::string_view("\0\b\f\n\r\t", 6)) != std::string::npos) {
    value.place.fail(
        "the path holds a control character, which a backslash may have made; write paths with /");
  }
  const char* home = std::getenv("HOME");
  const fs::path folder = value.place.is_setting ? fs::path() : value.scope->folder;
  fs::path path = starts_with(text, "~/") && home != nullptr ? fs::path(home + text.substr(1))
                  : text == "." && !folder.empty()           ? folder
                                                             : folder / text;
  std::error_code error;
  const fs::path canonical = fs::weakly_canonical(fs::absolute(path), error);
  value.resolved = toml_string((error ? fs::absolute(path) : canonical).string());
  return path;
}

ScalarField scalar_field(const Value& value) {
  return tried(value, field_of<1>({value.scope->expression(value, Graph::position_and_time)}));
}

VectorField vector_field(const Value& value) {
  if (value.kind == Value::Kind::number ? value.number == 0 : trimmed(value.text) == "0")
    return tried(value, VectorField());
  const std::vector<Value>& items = three(value, "components");
  std::array<Expression, 3> components;
  for (std::size_t c = 0; c < 3; ++c)
    components[c] = value.scope->expression(items[c], Graph::position_and_time);
  return tried(value, field_of<3>(components));
}

void check_blocks(const Expression& expression, Scope& scope) {
  scope.checks.emplace_back([expression](const RunPlan& run) {
    std::vector<double> ids;
    for (const Block& block : run.complex.mesh().blocks()) ids.push_back(static_cast<double>(block.id));
    for (const double id : expression.tested_values(Graph::block)) {
      if (std::find(ids.begin(), ids.end(), id) != ids.end()) continue;
      warn(fmt::format("{}: the mesh has no block {}; its ids are {}", expression.place.str(), id,
                       fmt::join(ids, ", ")));
    }
  });
}

Coefficient coefficient(const Value& value) {
  const Expression expression = value.scope->expression(value, Graph::position_and_time | only(Graph::block));
  Coefficient result;
  if (expression.constant()) result.constant = non_negative(value);
  if (!expression.uses(only(Graph::block))) {
    result.field = tried(value, field_of<1>({expression}, 0));
    return result;
  }
  result.in_block = [expression](std::int64_t id) {
    Expression in_block = expression.with(Graph::block, static_cast<double>(id));
    in_block.place.key += fmt::format(" in block {}", id);
    return field_of<1>({in_block}, 0);
  };
  value.scope->checks.emplace_back([in_block = result.in_block](const RunPlan& run) {
    const Mesh& mesh = run.complex.mesh();
    for (const Block& block : mesh.blocks())
      sample(in_block(block.id), mesh, points_in_cells(mesh.region({block.id}), inner_point), run.times);
  });
  check_blocks(expression, *value.scope);
  return result;
}

SideName id_or_name(const Value& value, const std::string& what) {
  if (value.kind == Value::Kind::text && !trimmed(value.text).empty())
    return std::string(trimmed(value.text));
  if (value.integer) return *value.integer;
  if (value.kind != Value::Kind::number || value.number != std::round(value.number) ||
      std::abs(value.number) > 1e15) {
    value.expected("the id or the name of " + what);
  }
  return static_cast<std::int64_t>(value.number);
}

Blocks blocks(const Value& value) {
  Blocks result = {{}, value.place};
  for (const Value* item : value.one_or_many()) result.names.push_back(id_or_name(*item, "a block"));
  return result;
}

std::function<Band(const Value&)> band(std::uint64_t stream, Words more_keys) {
  more_keys.insert(more_keys.begin(), {"rms", "wavenumbers", "seed", "slope", "helicity"});
  return [stream, keys = std::move(more_keys)](const Value& table) {
    check_table(table, keys);
    table.resolved = table.toml();
    RandomFieldOptions options;
    options.rms = non_negative(table.at("rms"));
    const Value& ends = table.at("wavenumbers");
    if (ends.kind != Value::Kind::array || ends.items.size() != 2)
      ends.expected("the least and the largest wavenumber, as in [1, 3]");
    options.min_wavenumber = non_negative(ends.items[0]);
    options.max_wavenumber = positive(ends.items[1]);
    if (options.min_wavenumber > options.max_wavenumber) ends.expected("the least wavenumber first");
    // The streams come in pairs, and a seed is under 2^50.
    const Value* seed = table.find("seed");
    options.seed =
        (stream / 2 << 51) + stream % 2 + 2 * (seed != nullptr ? whole(0, 1000000000000000)(*seed) : 0);
    options.slope = within(table, "slope", 100);
    options.helicity = within(table, "helicity", 1);

    table.scope->checks.emplace_back([options, place = ends.place](const RunPlan& run) {
      const double resolved = std::acos(-1.0) * run.complex.degree() / spacing_of(run.complex.mesh());
      if (options.max_wavenumber <= resolved) return;
      warn(fmt::format(
          "{}: the mesh holds wavenumbers up to about {:.3g}, so the field will lack the modes above "
          "that, and fall short of its rms",
          place.str(), resolved));
    });
    return Band{options, ends.place};
  };
}

}  // namespace cartan::driver
