#include "engine/update/local/replica_sweeps.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "engine/update/local/lanes/replica_sweeps.cc"
#include "hwy/foreach_target.h"
// After foreach_target.h.
#include "engine/update/local/lanes/sweep_math-inl.h"

HWY_BEFORE_NAMESPACE();
namespace wolff::internal::HWY_NAMESPACE {

static_assert(kReplicaLanes == kPlane);
inline constexpr int kReplicaParts = kReplicaLanes / kFloatLanes;

// Adds the neighbours' field. A product with +1 or -1 is exact, so fusing it changes nothing.
HWY_INLINE void AddLinks(const IsingGraph::Link* link, uint32_t links,
                         const ReplicaLanes<float>* spins, Floats (&fields)[kReplicaParts]) {
  for (const IsingGraph::Link* end = link + links; link < end; ++link) {
    const Floats coupling = Splat(link->coupling);
    const float* far = spins[link->site].data();
    for (int part = 0; part < kReplicaParts; ++part) {
      fields[part] = hn::MulAdd(coupling, Read(far + part * kFloatLanes), fields[part]);
    }
  }
}

// The fields of a batch of sites of one colour are independent, but a processor cannot see that far
// past an exponential. So the sums and the decisions are separate loops.
void SweepFloatReplicas(const IsingGraph& graph, int sweeps, ReplicaBlock<float>& replicas) {
  constexpr auto kLargestChance = static_cast<float>(kLargestReplicaChance);
  ReplicaLanes<float>* spins = replicas.spins.data();
  WordPool& pool = replicas.pool;
  ReplicaLanes<float> factors;
  for (int lane = 0; lane < kReplicaLanes; ++lane) {
    factors[lane] = static_cast<float>(-2 * replicas.betas[lane]);
  }
  Floats scales[kReplicaParts];
  for (int part = 0; part < kReplicaParts; ++part) {
    scales[part] = Read(factors.data() + part * kFloatLanes);
  }
  ReplicaLanes<float> gains[IsingGraph::kLargestBatch];
  for (int sweep = 0; sweep < sweeps; ++sweep) {
    const IsingGraph::Link* link = graph.links.data();
    const IsingGraph::Node* nodes = graph.nodes.data();
    for (const int batch : graph.batches) {
      for (int i = 0; i < batch; ++i) {
        Floats fields[kReplicaParts];
        for (Floats& field : fields) field = Splat(nodes[i].field);
        AddLinks(link, nodes[i].links, spins, fields);
        link += nodes[i].links;
        for (int part = 0; part < kReplicaParts; ++part) {
          const Floats spin = Read(spins[nodes[i].site].data() + part * kFloatLanes);
          Write(hn::Min(spin * scales[part] * fields[part], Splat(0)),
                gains[i].data() + part * kFloatLanes);
        }
      }
      const RandomPlanes random(pool, batch);
      for (int i = 0; i < batch; ++i) {
        for (int lane = 0; lane < kReplicaLanes; lane += kFloatLanes) {
          // An odd number below 2^31, so that a chance of next to 0 is never met.
          const Ints bits = hn::And(random.Bits(i * kPlane + lane), hn::Set(kInts, INT32_MAX));
          const Floats draw = hn::ConvertTo(kFloats, hn::Or(bits, hn::Set(kInts, 1)));
          const Floats chance = Exp<Rounding::kPortable>(Read(gains[i].data() + lane));
          float* spin = spins[nodes[i].site].data() + lane;
          const FloatMask flips = draw * Splat(0x1p-31F / kLargestChance) < chance;
          Write(hn::Xor(Read(spin), hn::IfThenElseZero(flips, hn::SignBit(kFloats))), spin);
        }
      }
      nodes += batch;
    }
  }
}

void SumFloatReplicas(const IsingGraph& graph, const ReplicaLanes<float>* spins, double* energies) {
  const IsingGraph::Link* link = graph.links.data();
  const IsingGraph::Node* node = graph.nodes.data();
  for (const int batch : graph.batches) {
    Floats twice[kReplicaParts];
    for (Floats& sum : twice) sum = Splat(0);
    for (const IsingGraph::Node* end = node + batch; node < end; link += node++->links) {
      Floats fields[kReplicaParts];
      for (Floats& field : fields) field = Splat(2 * node->field);
      AddLinks(link, node->links, spins, fields);
      for (int part = 0; part < kReplicaParts; ++part) {
        const Floats spin = Read(spins[node->site].data() + part * kFloatLanes);
        twice[part] = hn::MulAdd(spin, fields[part], twice[part]);
      }
    }
    ReplicaLanes<float> sums;
    for (int part = 0; part < kReplicaParts; ++part) {
      Write(twice[part], sums.data() + part * kFloatLanes);
    }
    for (int lane = 0; lane < kReplicaLanes; ++lane) energies[lane] -= 0.5 * sums[lane];
  }
}

}  // namespace wolff::internal::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace wolff::internal {

HWY_EXPORT(SweepFloatReplicas);
HWY_EXPORT(SumFloatReplicas);

void SweepReplicas(const IsingGraph& graph, int sweeps, ReplicaBlock<float>& replicas) {
  HWY_DYNAMIC_DISPATCH(SweepFloatReplicas)(graph, sweeps, replicas);
  replicas.energies = {};
  HWY_DYNAMIC_DISPATCH(SumFloatReplicas)(graph, replicas.spins.data(), replicas.energies.data());
}

}  // namespace wolff::internal
#endif
