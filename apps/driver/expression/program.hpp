#pragma once

#include <array>
#include <cstddef>
#include <vector>

#include "expression/graph.hpp"

namespace cartan::driver {

/// Evaluates terms of a graph over a block of points, one vectorized loop for each operation. What is the
/// same at every point is computed once, by set_time.
class Program {
 public:
  static constexpr std::size_t block = 128;

  /// `inputs` are the terms that the caller supplies. They include every variable in use but t.
  Program(const Graph& graph, const std::vector<Term>& inputs, const std::vector<Term>& outputs);

  void set_time(double time);
  /// Where to put the block of values of inputs[i] before each run; null if no output needs it.
  double* input(std::size_t i) { return inputs_[i] == none ? nullptr : values(inputs_[i]); }
  void run(std::size_t points);
  const double* output(std::size_t i) { return values(outputs_[i]); }

 private:
  using Register = std::size_t;
  static constexpr Register none = ~Register{0};

  struct alignas(64) Block {
    std::array<double, block> values;
  };

  struct Instruction {
    Operation::Kernel kernel = nullptr;
    std::array<Register, 3> arguments = {};
    Register result = 0;
  };

  double* values(Register r) { return registers_[r].values.data(); }
  void execute(const Instruction& instruction, std::size_t points);

  std::vector<Block> registers_;
  std::vector<Instruction> uniform_;
  std::vector<Instruction> varying_;
  std::vector<Register> inputs_;
  std::vector<Register> outputs_;
  Register time_ = none;
};

}  // namespace cartan::driver
