#include "expression/graph.hpp"

#include <algorithm>

namespace cartan::driver {
namespace {

/// How often each term is an output, or an argument on the way from the inputs to one.
std::vector<int> count_uses(const Graph& graph, const std::vector<bool>& is_input,
                            const std::vector<Term>& outputs) {
  std::vector<int> uses(graph.size());
  for (const Term output : outputs) ++uses[output];
  for (Term term = graph.size(); term-- > 0;) {
    if (uses[term] == 0 || is_input[term]) continue;
    for (const Term argument : graph[term].arguments) ++uses[argument];
  }
  return uses;
}

}  // namespace

Program::Program(const Graph& graph, const std::vector<Term>& inputs, const std::vector<Term>& outputs) {
  std::vector<bool> is_input(graph.size());
  for (const Term term : inputs) is_input[term] = true;
  std::vector<int> uses = count_uses(graph, is_input, outputs);

  // A register that varies in space is free again after its last use, which keeps the work in the L1 cache.
  std::vector<Register> register_of(graph.size(), none);
  std::vector<Register> free;
  for (Term term = 0; term < graph.size(); ++term) {
    if (uses[term] == 0) continue;
    const Graph::Node& node = graph[term];
    const bool is_computed = node.operation != nullptr && !is_input[term];
    if (is_computed && node.in_space() && !free.empty()) {
      register_of[term] = free.back();
      free.pop_back();
    } else {
      register_of[term] = registers_.size();
      registers_.emplace_back().values.fill(node.value);
    }
    if (!is_computed) continue;

    Instruction& instruction = (node.in_space() ? varying_ : uniform_).emplace_back();
    instruction.kernel = node.operation->kernel;
    instruction.result = register_of[term];
    for (std::size_t i = 0; i < node.arguments.size(); ++i) {
      const Term argument = node.arguments[i];
      instruction.arguments[i] = register_of[argument];
      if (--uses[argument] == 0 && graph[argument].in_space()) free.push_back(register_of[argument]);
    }
  }

  time_ = register_of[Graph::t];
  for (const Term term : inputs) inputs_.push_back(register_of[term]);
  for (const Term term : outputs) outputs_.push_back(register_of[term]);
}

void Program::execute(const Instruction& instruction, std::size_t points) {
  const auto& [a, b, c] = instruction.arguments;
  instruction.kernel(values(a), values(b), values(c), values(instruction.result), points);
}

void Program::set_time(double time) {
  if (time_ != none) registers_[time_].values.fill(time);
  for (const Instruction& instruction : uniform_) {
    execute(instruction, 1);
    double* result = values(instruction.result);
    std::fill(result + 1, result + block, result[0]);
  }
}

void Program::run(std::size_t points) {
  for (const Instruction& instruction : varying_) execute(instruction, points);
}

}  // namespace cartan::driver
