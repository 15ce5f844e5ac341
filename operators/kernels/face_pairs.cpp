#include "face_pairs.hpp"

#include <algorithm>
#include <list>
#include <numeric>
#include <type_traits>

#include <cartan/mesh/detail/mesh_data.hpp>
#include <cartan/runtime/error.hpp>
#include <cartan/runtime/parallel.hpp>

namespace cartan::detail {
namespace {

constexpr int this_rank = -1;

struct Side {
  int face = 0;
  int rank = this_rank;  ///< Of the other side.
  Entity entity;
  std::array<int, 2> extents{};  ///< Of its points, along the cell's two other axes.
  int lane = 0;                  ///< Of its cell in the domain.
  int first = 0;                 ///< Of its points among the cell's.

  int points() const { return extents[0] * extents[1]; }

  /// The number of a point in the face's own coordinates, on which both sides agree.
  int shared_number(int point) const {
    std::array<int, 2> at = {point % extents[0], point / extents[0]};
    for (int a = 0; a < 2; ++a) {
      if ((entity.orientation >> a & 1) != 0) at[a] = extents[a] - 1 - at[a];
    }
    return (entity.orientation & 4) != 0 ? at[1] + extents[1] * at[0] : at[0] + extents[0] * at[1];
  }
};

std::vector<Side> sides_of(const Discretization& discretization, const InteriorFaces& faces) {
  constexpr std::array<int, 6> place_of_face = {12, 14, 10, 16, 4, 22};
  const MeshData& mesh = discretization.mesh().data();
  const std::array<Rule, 3> rules = discretization.rules();
  const int rank = rank_of(mesh.comm);
  std::vector<Side> sides;
  for (const auto [cell, face] : faces.sides().local_faces()) {
    const int other = mesh.neighbours[6 * static_cast<std::size_t>(cell) + face].rank;
    const auto extent = [&](int axis) { return static_cast<int>(rules[axis].points.size()); };
    sides.push_back({face,
                     other == rank ? this_rank : other,
                     mesh.local.cells[cell].entities[place_of_face[face]],
                     {extent(face / 2 == 0 ? 1 : 0), extent(face / 2 == 2 ? 1 : 2)}});
  }
  return sides;
}

struct KeptPairs {
  static constexpr std::size_t capacity = 32;
  explicit KeptPairs(const Discretization& /*discretization*/) {}
  std::list<std::pair<InteriorFaces, std::shared_ptr<const FacePairs>>> entries;
};

}  // namespace

FacePairs::FacePairs(const Discretization& discretization, const InteriorFaces& faces)
    : comm_(discretization.mesh().data().comm) {
  std::vector<Side> sides = sides_of(discretization, faces);
  std::vector<int> cells;
  std::vector<unsigned> own_faces;
  for (std::size_t n = 0; n < sides.size(); ++n) {
    const int cell = faces.sides().local_faces()[n].cell;
    if (cells.empty() || cells.back() != cell) cells.push_back(cell);
    own_faces.resize(cells.size());
    own_faces.back() |= 1U << sides[n].face;
    sides[n].lane = static_cast<int>(cells.size()) - 1;
  }
  std::vector<int> all_faces;
  for (int face = 0; face < 6; ++face) {
    if (!discretization.degrees().invariant(face / 2)) all_faces.push_back(face);
  }
  domain_ = std::make_shared<const Domain>(discretization, std::move(cells), all_faces, std::move(own_faces));
  for (Side& side : sides)
    side.first =
        domain_->patches()[std::find(all_faces.begin(), all_faces.end(), side.face) - all_faces.begin()]
            .first;

  const int points = domain_->points();
  const auto count = static_cast<int>(domain_->cells().size());
  // An odd number of packs keeps the rows in different sets of the cache. The first row is room for the
  // gather's runs.
  row_ = (count / lanes<float> | 1) * lanes<float>;
  own_ = (points + 1) * row_;
  Numbering across;
  across.per_cell = points;
  for (int n = 0; n < count * points; ++n) across.index.push_back((n % points + 1) * row_ + n / points);
  const auto places_of = [&](const Side& side) {
    std::vector<int> places(side.points());
    for (int p = 0; p < side.points(); ++p)
      places[side.shared_number(p)] = (side.first + p + 1) * row_ + side.lane;
    return places;
  };

  // In this order the two sides of a local face follow each other, and two ranks list their faces alike.
  std::sort(sides.begin(), sides.end(), [](const Side& a, const Side& b) {
    return std::pair(a.rank, a.entity.id) < std::pair(b.rank, b.entity.id);
  });
  for (std::size_t n = 0; n < sides.size(); ++n) {
    const Side& side = sides[n];
    std::vector<int> others = places_of(sides[side.rank == this_rank ? n ^ 1 : n]);
    if (side.rank != this_rank) {
      const auto start = static_cast<int>(sent_.size());
      if (messages_.empty() || messages_.back().rank != side.rank) messages_.push_back({side.rank, start, 0});
      messages_.back().count += side.points();
      sent_.insert(sent_.end(), others.begin(), others.end());
      std::iota(others.begin(), others.end(), own_ + start);
    }
    for (int p = 0; p < side.points(); ++p)
      across.index[side.lane * points + side.first + p] = others[side.shared_number(p)];
  }
  stride_ = across.local = own_ + (static_cast<int>(sent_.size()) / lanes<float> + 2) * lanes<float>;
  across.sign.assign(across.index.size(), 1);
  std::vector<int> all_lanes(count);
  std::iota(all_lanes.begin(), all_lanes.end(), 0);
  across_ = {Gather<float>(across, all_lanes), Gather<double>(across, all_lanes)};
}

template <class Real>
Array<Real> FacePairs::buffer(int entries) const {
  return Array<Real>("traces", static_cast<std::size_t>(entries) * stride_);
}

template <class Real>
void FacePairs::write(int batch, const Pack<Real>* values, int first, int entries,
                      const Array<Real>& buffer) const {
  for (std::size_t entry = first; entry < static_cast<std::size_t>(first) + entries; ++entry) {
    Pack<Real>* out = packs(buffer.data() + entry * stride_) + batch;
    for (int p = 0; p < domain_->points(); ++p) *(out += row_ / lanes<Real>) = *values++;
  }
}

template <class Real>
void FacePairs::read(int batch, const Array<Real>& buffer, int first, int entries, bool across,
                     Pack<Real>* values) const {
  const int points = domain_->points();
  for (std::size_t entry = first; entry < static_cast<std::size_t>(first) + entries;
       ++entry, values += points) {
    const Real* numbers = buffer.data() + entry * stride_;
    if (across) std::get<std::optional<Gather<Real>>>(across_)->read(batch, numbers, values);
    for (int p = 0; p < points && !across; ++p) values[p] = packs(numbers + (p + 1) * row_)[batch];
  }
}

template <class Real>
void FacePairs::exchange(const Array<Real>& buffer) const {
  if (messages_.empty()) return;
  const std::size_t entries = buffer.size() / stride_;
  std::vector<Real> out(entries * sent_.size());
  std::vector<Real> in(out.size());
  for (std::size_t i = 0; i < out.size(); ++i) out[i] = buffer(i % entries * stride_ + sent_[i / entries]);
  constexpr int tag = 23;
  MPI_Datatype type = std::is_same_v<Real, float> ? MPI_FLOAT : MPI_DOUBLE;
  std::vector<MPI_Request> requests(2 * messages_.size());
  MPI_Request* request = requests.data();
  for (const auto& [rank, start, count] : messages_) {
    MPI_Irecv(in.data() + entries * start, static_cast<int>(entries) * count, type, rank, tag, comm_,
              request++);
    MPI_Isend(out.data() + entries * start, static_cast<int>(entries) * count, type, rank, tag, comm_,
              request++);
  }
  MPI_Waitall(static_cast<int>(requests.size()), requests.data(), MPI_STATUSES_IGNORE);
  for (std::size_t i = 0; i < in.size(); ++i) buffer(i % entries * stride_ + own_ + i / entries) = in[i];
}

template Array<float> FacePairs::buffer(int) const;
template Array<double> FacePairs::buffer(int) const;
template void FacePairs::write(int, const Pack<float>*, int, int, const Array<float>&) const;
template void FacePairs::write(int, const Pack<double>*, int, int, const Array<double>&) const;
template void FacePairs::read(int, const Array<float>&, int, int, bool, Pack<float>*) const;
template void FacePairs::read(int, const Array<double>&, int, int, bool, Pack<double>*) const;
template void FacePairs::exchange(const Array<float>&) const;
template void FacePairs::exchange(const Array<double>&) const;

std::shared_ptr<const FacePairs> pairs_of(const Discretization& discretization, const InteriorFaces& faces) {
  if (&faces.mesh().data() != &discretization.mesh().data()) {
    throw Error("the interior faces belong to another mesh than the forms");
  }
  auto& entries = discretization.cached<KeptPairs>().entries;
  for (const auto& [kept, pairs] : entries) {
    if (kept.has_faces_of(faces)) return pairs;
  }
  if (entries.size() == KeptPairs::capacity) entries.pop_back();
  return entries.emplace_front(faces, std::make_shared<const FacePairs>(discretization, faces)).second;
}

}  // namespace cartan::detail
