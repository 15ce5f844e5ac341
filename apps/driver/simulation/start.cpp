// A run that begins from stored fields: initial.from and initial.file.

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>

#include <cartan/forms/grid.hpp>
#include <cartan/mesh/quality.hpp>
#include <cartan/operators/integral.hpp>
#include <cartan/operators/transfer.hpp>

#include "output/files.hpp"
#include "simulation/simulation.hpp"

namespace cartan::driver {
namespace {

namespace fs = std::filesystem;

/// Coarse flat faces on a curved wall lose this much of the volume.
constexpr double faceting_loss = 0.1;

/// The extent of the second mesh over that of the first, along the axes on which one of them is invariant.
/// Throws InputError unless the two cover the same domain along the other axes.
double depth_ratio(const Mesh& earlier, const Mesh& mesh, bool are_boxes) {
  const MeshQuality from = quality_of(earlier);
  const MeshQuality to = quality_of(mesh);
  double ratio = 1;
  for (std::size_t axis = 0; axis < 3; ++axis) {
    const double extent = from.upper[axis] - from.lower[axis];
    const double shift =
        std::max(std::abs(to.lower[axis] - from.lower[axis]), std::abs(to.upper[axis] - from.upper[axis]));
    if (earlier.invariant_axes()[axis] || mesh.invariant_axes()[axis]) {
      ratio *= (to.upper[axis] - to.lower[axis]) / extent;
    } else if (shift > (are_boxes ? 1e-6 : faceting_loss) * extent) {
      throw InputError(fmt::format(
          "the domains differ: {} runs from {:.9g} to {:.9g} there, and from {:.9g} to {:.9g} here",
          "xyz"[axis], from.lower[axis], from.upper[axis], to.lower[axis], to.upper[axis]));
    }
  }
  const double volume = ratio * earlier.volume();
  const double change = std::abs(mesh.volume() / volume - 1);
  const std::string volumes = fmt::format("a volume of {:.6g} there is {:.6g} here", volume, mesh.volume());
  if (change > faceting_loss) throw InputError("the domains differ: " + volumes);
  if (change > 0.01) warn("the domain of initial.from is not quite the same: " + volumes);
  return ratio;
}

template <int k>
SomeCochain transferred(const Cochain<k>& cochain, const DeRham& complex) {
  return transfer(cochain, complex.forms<k>());
}

double norm_of(const Output& field, const SomeCochain& cochain) {
  return field.norm_factor * std::visit([](const auto& a) { return value(inner(a, a)); }, cochain);
}

/// Those that evolve, and for which the case gives no initial value.
std::vector<const Output*> imported_fields(const Case& input) {
  std::vector<const Output*> fields;
  for (const Output& field : input.fields) {
    if (!field.norm_name.empty() && !input.keys.given("initial." + field.name)) fields.push_back(&field);
  }
  return fields;
}

Start transfer_from(const Case& input, const DeRham& complex) {
  const Case earlier(input.app, input.from / file_name::resolved_case);
  const DeRham old(earlier.mesh.build(), earlier.degree, earlier.quadrature_points);
  const double depth =
      depth_ratio(old.mesh(), complex.mesh(), earlier.mesh.is_plain_box() && input.mesh.is_plain_box());
  Start start;
  State state;
  for (const Output* field : imported_fields(input))
    state.push_back(
        named(field->name, start.fields.emplace(field->name, zero_form(old, field->k)).first->second));
  const CheckpointMetadata checkpoint = read_checkpoint(input.from / file_name::checkpoint, state);
  start.time = checkpoint.time;
  start.numbers = checkpoint.numbers;

  Words changes;
  for (const Output* field : imported_fields(input)) {
    SomeCochain& cochain = start.fields.at(field->name);
    const double before = depth * norm_of(*field, cochain);
    cochain = std::visit([&](const auto& held) { return transferred(held, complex); }, cochain);
    const double after = norm_of(*field, cochain);
    changes.push_back(fmt::format("\n  the {} from {:.9g} to {:.9g} ({:+.2e} of it)", field->norm_name,
                                  before, after, before > 0 ? after / before - 1 : 0));
  }
  note(fmt::format(
      "Continuing {} from t = {:.6g}, where it has {} cells of degree {}. The transfer changed{}.",
      input.from.string(), start.time, old.mesh().count(3), earlier.degree, fmt::join(changes, ",")));
  return start;
}

template <int k>
void read_samples(const fs::path& file, const std::string& name, const DeRham& complex, Cochain<k>& cochain) {
  const auto read = [&](const char* suffix) { return read_grid(file, name + suffix); };
  if constexpr (k == 0 || k == 3) {
    cochain = reduce_samples<k>(complex, field_from_grid(complex, read("")));
  } else {
    cochain = reduce_samples<k>(complex, field_from_grid(complex, {read("_x"), read("_y"), read("_z")}));
  }
}

Start samples_from(const Case& input, const DeRham& complex) {
  Start start;
  for (const Output* field : imported_fields(input)) {
    SomeCochain& cochain = start.fields.emplace(field->name, zero_form(complex, field->k)).first->second;
    std::visit([&](auto& held) { read_samples(input.samples, field->name, complex, held); }, cochain);
    note(fmt::format("Read {} from {}. Its {} is {:.9g}.", field->name, input.samples.string(),
                     field->norm_name, norm_of(*field, cochain)));
  }
  return start;
}

}  // namespace

SomeCochain zero_form(const DeRham& complex, int k) {
  if (k == 0) return Cochain<0>(complex.forms<0>());
  if (k == 1) return Cochain<1>(complex.forms<1>());
  if (k == 2) return Cochain<2>(complex.forms<2>());
  return Cochain<3>(complex.forms<3>());
}

void require_results(const fs::path& directory, const char* needed) {
  on_root([&] {
    std::error_code ignored;
    const std::string advice = "; give the output directory of a run";
    if (!fs::is_directory(directory, ignored))
      throw InputError(directory.string() + " is not a directory" + advice);
    for (const char* name : {file_name::resolved_case, needed}) {
      if (!fs::exists(directory / name, ignored))
        throw InputError(directory.string() + " holds no " + name + advice);
    }
  });
}

void find_start(Case& input) {
  if (input.from.empty()) return;
  input.place_of("initial.from").blame([&] {
    require_results(input.from, file_name::checkpoint);
    input.start_at(read_checkpoint_metadata(input.from / file_name::checkpoint).time);
  });
  if (input.time.steps_from(input.time.start) <= 0) {
    input.place_of("time.end")
        .fail(fmt::format("the run begins at t = {:.9g}, where {} stands, and must end later than that",
                          input.time.start, input.from.string()));
  }
  input.check_limits();
}

Start imported_start(const Case& input, const DeRham& complex) {
  if (!input.samples.empty())
    return input.place_of("initial.file").blame([&] { return samples_from(input, complex); });
  if (input.from.empty()) return {};
  return input.place_of("initial.from").blame([&] { return transfer_from(input, complex); });
}

}  // namespace cartan::driver
