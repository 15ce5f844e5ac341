#pragma once

#include <memory>
#include <optional>
#include <tuple>
#include <vector>

#include <cartan/mesh/interior_faces.hpp>

#include "domain.hpp"

namespace cartan::detail {

/// The points on both sides of some interior faces. It carries numbers from each point to the one across from
/// it, which may be on another rank.
///
/// The numbers lie in a buffer as [entry][point][cell], where those from other ranks follow each entry's own.
/// So on a structured patch the neighbours of a batch's cells lie side by side.
class FacePairs {
 public:
  FacePairs(const Discretization& discretization, const InteriorFaces& faces);

  /// The faces of the cells that have any of them.
  const std::shared_ptr<const Domain>& domain() const { return domain_; }

  template <class Real>
  Array<Real> buffer(int entries) const;
  /// `values` are [entry][point], for so many entries of the buffer from `first` on.
  template <class Real>
  void write(int batch, const Pack<Real>* values, int first, int entries, const Array<Real>& buffer) const;
  /// After the writing. Ranks that share a face must call it together.
  template <class Real>
  void exchange(const Array<Real>& buffer) const;
  /// The converse of write(), or with `across` the values at the points across the faces.
  template <class Real>
  void read(int batch, const Array<Real>& buffer, int first, int entries, bool across,
            Pack<Real>* values) const;

 private:
  struct Message {
    int rank = 0;
    int start = 0;
    int count = 0;
  };

  MPI_Comm comm_;
  std::shared_ptr<const Domain> domain_;
  int row_ = 0;  ///< From a point of the buffer to the next.
  int own_ = 0;  ///< The places of an entry before those from other ranks.
  int stride_ = 0;
  std::vector<int> sent_;
  std::vector<Message> messages_;
  std::tuple<std::optional<Gather<float>>, std::optional<Gather<double>>> across_;
};

/// The pairs that were used last are kept. Throws Error for faces of another mesh.
std::shared_ptr<const FacePairs> pairs_of(const Discretization& discretization, const InteriorFaces& faces);

}  // namespace cartan::detail
