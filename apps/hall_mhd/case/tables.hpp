#pragma once

#include <filesystem>
#include <string>

#include "case/case.hpp"
#include "case/scope.hpp"

// The parts of read_case. Each throws InputError.
namespace hall_mhd {

MeshSource read_mesh(const Value& table, Scope& scope, const std::filesystem::path& case_file, int degree);
BoundaryEntry read_boundary(const Value& table, Scope& scope);
cartan::SideName read_side(const Value& value);

/// A path in a case starts from the case's folder, and one in a setting from the working directory.
std::filesystem::path read_path(const Value& value, const std::filesystem::path& case_file);

/// The keys in force on a part of the boundary, one of each pair.
std::array<std::string, 3> condition_keys(const cartan::HallMhdBoundary& conditions);

/// The text of Case::formulas.
std::string formulas_toml(const Value& root, const std::vector<BoundaryEntry>& boundaries);

/// Samples each field once in each cell or face, at the start and the end of the run, so that one that is not
/// finite over some region stops the run before it begins. Collective.
void try_fields(const Case& input, const cartan::HallMhdSetup& setup, const cartan::Mesh& mesh);

}  // namespace hall_mhd
