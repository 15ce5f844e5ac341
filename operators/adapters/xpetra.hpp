#pragma once

#include <Xpetra_CrsMatrixWrap.hpp>
#include <Xpetra_TpetraCrsMatrix.hpp>

#include "linalg/tpetra.hpp"

// MueLu's view of Tpetra's matrices.
namespace cartan::detail {

template <template <class, class, class, class> class Class>
using Instance = Class<double, TpetraMatrix::local_ordinal_type, TpetraMatrix::global_ordinal_type,
                       TpetraMatrix::node_type>;
using XpetraMatrix = Instance<Xpetra::Matrix>;

inline Teuchos::RCP<XpetraMatrix> wrapped(const Teuchos::RCP<TpetraMatrix>& matrix) {
  const Teuchos::RCP<Instance<Xpetra::CrsMatrix>> crs =
      Teuchos::rcp(new Instance<Xpetra::TpetraCrsMatrix>(matrix));
  return Teuchos::rcp(new Instance<Xpetra::CrsMatrixWrap>(crs));
}

inline Teuchos::RCP<const TpetraMatrix> unwrapped(const XpetraMatrix& matrix) {
  const auto crs = dynamic_cast<const Instance<Xpetra::CrsMatrixWrap>&>(matrix).getCrsMatrix();
  return dynamic_cast<const Instance<Xpetra::TpetraCrsMatrix>&>(*crs).getTpetra_CrsMatrix();
}

/// Has MueLu move the coarse levels to fewer ranks, where `options` do not say otherwise. An aggregate lies
/// on one rank, so coarsening goes on only then. Neighbouring ranks hold neighbouring parts, so the rows can
/// keep their order.
inline void repartition_by_default(Teuchos::ParameterList& options) {
  options.get("repartition: enable", true);
  options.get("repartition: start level", 1);
  options.get("repartition: min rows per proc", 800);
  options.get("repartition: target rows per proc", 3200);
  options.get("repartition: partitioner", "zoltan2");
  options.sublist("repartition: params").get("algorithm", "block");
}

}  // namespace cartan::detail
