#pragma once

#include <mpi.h>

#include <cstdint>
#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include <cartan/mesh/box.hpp>
#include <cartan/physics/hall_mhd.hpp>

namespace hall_mhd {

/// The table [mesh].
struct MeshSource {
  std::filesystem::path file;  ///< An Exodus file, as seen from the working directory; empty for a box.
  cartan::Box box;
  cartan::MeshOptions options;
  std::string place;  ///< Where the case gives the mesh, such as "case.toml:3: mesh".

  bool is_box() const { return file.empty(); }
};

/// One [[boundary]] table.
struct BoundaryEntry {
  std::vector<cartan::SideName> sides;
  cartan::HallMhdBoundary conditions;  ///< Without faces.
  std::string place;                   ///< Where the case lists the sides.
};

/// The table [exact].
struct ExactFields {
  std::optional<cartan::VectorField> u, B, vorticity, j, E;
  std::optional<cartan::ScalarField> P;

  bool any() const { return u || B || vorticity || j || E || P; }
};

/// The table [output].
struct OutputSettings {
  std::filesystem::path directory;    ///< As seen from the working directory.
  std::int64_t fields_every = 0;      ///< 0 for none; otherwise the first and last state are saved too.
  std::int64_t checkpoint_every = 0;  ///< 0 for none.
  std::vector<cartan::Vector> probes;
  std::string probes_place;  ///< Where the case lists the probes.
};

/// A case file with its defaults filled in; see docs/case-file.md. Copy it and change members for a variant.
struct Case {
  std::filesystem::path file;
  MeshSource mesh;
  int degree = 0;
  int quadrature_points = 0;

  double reynolds = 0;
  double magnetic_reynolds = 0;
  cartan::HallMhdSetup
      model;  ///< Parameters, initial fields, sources and solver; make_setup adds boundaries.
  std::vector<BoundaryEntry> boundaries;
  ExactFields exact;

  double step = 0;
  std::int64_t steps = 0;  ///< The fewest that reach time.end.
  double end() const { return step * static_cast<double>(steps); }

  OutputSettings output;
  std::vector<std::string> warnings;  ///< Each names its place; to be printed once.
  std::string formulas;               ///< The tables that hold expressions, as TOML.
};

/// Reads a case and applies `settings`, each a line of TOML, in order. Throws InputError. Collective.
Case read_case(const std::filesystem::path& file, const std::vector<std::string>& settings = {},
               MPI_Comm comm = MPI_COMM_WORLD);

/// Throws InputError if a variant has more cells or steps than the limits allow.
void check_limits(const Case& variant);

/// The number of cells that make_mesh will give, if the mesh is a box.
std::optional<std::int64_t> box_cells(const Case& input);

/// Throws InputError. Collective.
cartan::Mesh make_mesh(const Case& input, MPI_Comm comm = MPI_COMM_WORLD);

/// The model with its boundary conditions on `mesh`. Throws InputError for a bad side. Collective.
cartan::HallMhdSetup make_setup(const Case& input, const cartan::Mesh& mesh);

/// A table of the sides and their conditions, defaults included, with no final newline. Collective.
std::string boundary_table(const Case& input, const cartan::Mesh& mesh);

/// The case with every default filled in, ready to run again once it is saved in `directory`.
std::string resolved_toml(const Case& input, const std::filesystem::path& directory);

}  // namespace hall_mhd
