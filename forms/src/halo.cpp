// Tpetra's Import does this job for double alone, and the inner solver loops run in float.

#include <algorithm>
#include <tuple>
#include <type_traits>

#include <cartan/forms/detail/numbering.hpp>
#include <cartan/mesh/detail/exchange.hpp>

namespace cartan::detail {
namespace {

/// The part of an array that goes to or comes from one rank.
struct Message {
  int rank = 0;
  int start = 0;
  int count = 0;
};

/// One message for each run of equal ranks.
std::vector<Message> messages_of(const std::vector<int>& ranks) {
  std::vector<Message> messages;
  for (std::size_t i = 0; i < ranks.size(); ++i) {
    if (i == 0 || ranks[i] != ranks[i - 1]) messages.push_back({ranks[i], static_cast<int>(i), 0});
    ++messages.back().count;
  }
  return messages;
}

}  // namespace

struct Halo::Plan {
  MPI_Comm comm = MPI_COMM_NULL;
  int owned = 0;
  int ghosts = 0;
  int neighbours = 0;
  std::vector<int> shared;       ///< The owned entries that other ranks hold, rank after rank.
  std::vector<Message> holders;  ///< Parts of `shared`.
  std::vector<Message> owners;   ///< Parts of the ghost range.
  std::tuple<std::vector<float>, std::vector<double>> buffers;  ///< Values of `shared`.
  std::vector<MPI_Request> requests;

  template <class Real>
  void transfer(const Real* outgoing, const std::vector<Message>& sends, Real* incoming,
                const std::vector<Message>& receives) {
    constexpr int tag = 17;
    MPI_Datatype type = std::is_same_v<Real, float> ? MPI_FLOAT : MPI_DOUBLE;
    MPI_Request* request = requests.data();
    for (const Message& from : receives) {
      MPI_Irecv(incoming + from.start, from.count, type, from.rank, tag, comm, request++);
    }
    for (const Message& to : sends)
      MPI_Isend(outgoing + to.start, to.count, type, to.rank, tag, comm, request++);
    MPI_Waitall(static_cast<int>(requests.size()), requests.data(), MPI_STATUSES_IGNORE);
  }
};

Halo::Halo(MPI_Comm comm, int owned, const std::vector<std::int64_t>& global) {
  const std::int64_t first = sum_below(comm, owned);
  std::vector<std::int64_t> firsts(size_of(comm));
  MPI_Allgather(&first, 1, MPI_INT64_T, firsts.data(), 1, MPI_INT64_T, comm);

  const std::vector<std::int64_t> ghosts(global.begin() + owned, global.end());
  std::vector<int> owners;
  owners.reserve(ghosts.size());
  for (const std::int64_t id : ghosts) {
    owners.push_back(static_cast<int>(std::upper_bound(firsts.begin(), firsts.end(), id) - firsts.begin()) -
                     1);
  }
  const Exchange exchange(comm, owners);
  const std::vector<std::int64_t> wanted = exchange.send(ghosts);
  if (ghosts.empty() && wanted.empty()) return;

  plan_ = std::make_shared<Plan>();
  plan_->comm = comm;
  plan_->owned = owned;
  plan_->ghosts = static_cast<int>(ghosts.size());
  for (const std::int64_t id : wanted) plan_->shared.push_back(static_cast<int>(id - first));
  plan_->holders = messages_of(exchange.sources());
  plan_->owners = messages_of(owners);
  plan_->buffers = {std::vector<float>(wanted.size()), std::vector<double>(wanted.size())};
  plan_->requests.resize(plan_->holders.size() + plan_->owners.size());

  std::vector<bool> is_neighbour(firsts.size(), false);
  for (const Message& message : plan_->holders) is_neighbour[message.rank] = true;
  for (const Message& message : plan_->owners) is_neighbour[message.rank] = true;
  plan_->neighbours = static_cast<int>(std::count(is_neighbour.begin(), is_neighbour.end(), true));
}

template <class Real>
void Halo::fill_ghosts(Real* values) const {
  if (!plan_) return;
  Plan& plan = *plan_;
  auto& buffer = std::get<std::vector<Real>>(plan.buffers);
  for (std::size_t i = 0; i < buffer.size(); ++i) buffer[i] = values[plan.shared[i]];
  plan.transfer(buffer.data(), plan.holders, values + plan.owned, plan.owners);
}

template <class Real>
void Halo::sum_into_owners(Real* values) const {
  if (!plan_) return;
  Plan& plan = *plan_;
  auto& buffer = std::get<std::vector<Real>>(plan.buffers);
  plan.transfer(values + plan.owned, plan.owners, buffer.data(), plan.holders);
  for (std::size_t i = 0; i < buffer.size(); ++i) values[plan.shared[i]] += buffer[i];
  std::fill_n(values + plan.owned, plan.ghosts, Real{0});
}

int Halo::neighbours() const { return plan_ ? plan_->neighbours : 0; }

template void Halo::fill_ghosts(float*) const;
template void Halo::fill_ghosts(double*) const;
template void Halo::sum_into_owners(float*) const;
template void Halo::sum_into_owners(double*) const;

}  // namespace cartan::detail
