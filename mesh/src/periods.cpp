#include <cartan/mesh/periods.hpp>

#include <algorithm>
#include <cmath>
#include <functional>
#include <tuple>

#include <cartan/mesh/detail/exchange.hpp>
#include <cartan/mesh/detail/mesh_data.hpp>
#include <cartan/mesh/detail/vectors.hpp>

#include "geometry.hpp"

namespace cartan {
namespace detail {
namespace {

/// Above the relative error of float32 coordinates.
constexpr double noise = 1e-6;

/// The centre of a face, or the translation between its two images.
struct FaceRecord {
  std::int64_t id;
  std::int64_t unglued_id;
  Vector vector;
};

void sort_by_ids(std::vector<FaceRecord>& records) {
  std::sort(records.begin(), records.end(), [](const FaceRecord& a, const FaceRecord& b) {
    return std::tie(a.id, a.unglued_id) < std::tie(b.id, b.unglued_id);
  });
}

std::vector<FaceRecord> face_centres(const Mesh& mesh) {
  const LocalCells& local = mesh.local();
  const std::vector<double> ends_and_middle = {0, 0.5, 1};
  const GridMap grid(local, {ends_and_middle, ends_and_middle, ends_and_middle});
  constexpr int centre = 13;
  constexpr std::array<int, 3> strides = {1, 3, 9};
  std::vector<MappedPoint> places;
  std::vector<FaceRecord> faces;
  for (int cell = 0; cell < static_cast<int>(local.cells.size()); ++cell) {
    grid.map(cell, places);
    for (int axis = 0; axis < 3; ++axis) {
      if (mesh.invariant_axes()[axis]) continue;
      for (const int place : {centre - strides[axis], centre + strides[axis]}) {
        faces.push_back({local.cells[cell].entities[place].id, mesh.data().unglued(cell)[place].id,
                         places[place].position});
      }
    }
  }
  return faces;
}

/// The first record with each translation, whatever its sign.
std::vector<FaceRecord> distinct(std::vector<FaceRecord> translations) {
  sort_by_ids(translations);
  std::vector<FaceRecord> kept;
  for (const FaceRecord& next : translations) {
    const auto is_alike = [&](const FaceRecord& old) {
      return std::min(distance(old.vector, next.vector), length(plus(old.vector, 1, next.vector))) <=
             1e3 * noise * length(old.vector);
    };
    if (std::none_of(kept.begin(), kept.end(), is_alike)) kept.push_back(next);
  }
  return kept;
}

/// Without noise in its zeros, and with the first other component positive.
Vector tidied(Vector period) {
  const double size = length(period);
  double sign = 0;
  for (double& component : period) {
    if (std::abs(component) <= noise * size) component = 0;
    if (sign == 0 && component != 0) sign = std::copysign(1.0, component);
  }
  return times(sign, period);
}

/// The shortest that are independent: the third pair of sides of a hexagon adds nothing.
std::vector<Vector> independent(std::vector<Vector> all) {
  std::stable_sort(all.begin(), all.end(),
                   [](const Vector& a, const Vector& b) { return length(a) < length(b); });
  std::vector<Vector> kept;
  std::vector<Vector> directions;
  for (const Vector& period : all) {
    Vector rest = period;
    for (const Vector& direction : directions) rest = plus(rest, -dot(rest, direction), direction);
    if (length(rest) <= 1e3 * noise * length(period)) continue;
    kept.push_back(period);
    directions.push_back(times(1 / length(rest), rest));
  }
  std::sort(kept.begin(), kept.end(), std::greater<>());
  return kept;
}

}  // namespace
}  // namespace detail

std::vector<Vector> periods(const Mesh& mesh) {
  using namespace detail;
  if (mesh.data().counts == mesh.data().unglued_counts) return {};
  const int ranks = size_of(mesh.comm());
  std::vector<FaceRecord> faces = send_to(mesh.comm(), face_centres(mesh), [&](const FaceRecord& face) {
    return static_cast<int>(face.id % ranks);
  });
  sort_by_ids(faces);
  std::vector<FaceRecord> translations;
  const double meeting = matching_distance(mesh.local(), mesh.comm());
  for (std::size_t i = 1; i < faces.size(); ++i) {
    const FaceRecord& image = faces[i - 1];
    if (image.id == faces[i].id && distance(faces[i].vector, image.vector) > 2 * meeting) {
      translations.push_back({image.id, image.unglued_id, minus(faces[i].vector, image.vector)});
    }
  }

  std::vector<FaceRecord> copies;
  std::vector<int> destinations;
  for (const FaceRecord& translation : distinct(std::move(translations))) {
    for (int rank = 0; rank < ranks; ++rank) {
      copies.push_back(translation);
      destinations.push_back(rank);
    }
  }
  std::vector<Vector> all;
  for (const FaceRecord& translation : distinct(Exchange(mesh.comm(), destinations).send(copies))) {
    all.push_back(tidied(translation.vector));
  }
  return independent(std::move(all));
}

}  // namespace cartan
