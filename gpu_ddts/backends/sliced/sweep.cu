// A bit-sliced Metropolis sweep. A block holds one slice of a population: a u32 for each row, with a replica in each
// bit. A thread takes a row, and adds up its unsatisfied edges as cpu_reference/sliced/sweep.py describes. A warp
// takes a hub's row, and there each lane decides for one replica.

constexpr int SLICES = 16, REPLICAS = SLICES * WARP, DIGITS = 3;
constexpr int OCTAVE = 16, PERIOD = 2048, THRESHOLD_WORDS = PERIOD + REPLICAS / 8 - 3, HUB_PLANES = 11;

// An entry holds two inputs of 16 bits: a row, and on top a bit that is set if the edge is positive. A row's entries
// lie 32 apart, so those of the rows beside it, or of a hub's warp, come in one load.
struct __align__(16) SlicedRow {
  u32 begin;
  u16 entries[DIGITS];  // of each weight
  u16 run, strength, planes;
};

struct __align__(16) SlicedColour {
  int begin, hubs, end, unused;
};

// Lane k gets the number of lanes whose word has bit k set, by a transposition.
__device__ __forceinline__ int count_by_replica(u32 word) {
  u32 low = 0x0000ffffu;
#pragma unroll
  for (int gap = 16; gap; gap >>= 1, low ^= low << gap) {
    const u32 other = __shfl_xor_sync(ALL_LANES, word, gap);
    word = threadIdx.x & gap ? (word & ~low) | (other >> gap & low) : (word & low) | (other << gap & ~low);
  }
  return __popc(word);
}

__device__ __forceinline__ u32 majority(u32 a, u32 b, u32 c) { return (a & b) | (c & (a | b)); }

template <int PLANES> struct Counter {
  u32 planes[PLANES], overflow;

  template <int DIGIT> __device__ __forceinline__ void add(u32 one, u32 other) {
    u32 carry = majority(planes[DIGIT], one, other);
    planes[DIGIT] ^= one ^ other;
#pragma unroll
    for (int plane = DIGIT + 1; plane < PLANES; plane++) {
      const u32 next = planes[plane] & carry;
      planes[plane] ^= carry;
      carry = next;
    }
    overflow |= carry;
  }
};

struct Slice {
  const SlicedRow* rows;
  const u32* entries;
  const u32* thresholds;  // the table has a u32 for every byte, so that a load is aligned. This slice's begin here
  u32* words;

  __device__ __forceinline__ u32 unsatisfied_low(u32 entry, u32 own) const {
    return words[entry & 0x7fff] ^ own ^ u32(int(i16(entry)) >> 31);
  }
  __device__ __forceinline__ u32 unsatisfied_high(u32 entry, u32 own) const {
    return words[entry >> 16 & 0x7fff] ^ own ^ u32(int(entry) >> 31);
  }

  // The lowest digit of a row's thresholds. Each further one is an octave below.
  __device__ __forceinline__ const u32* threshold_place(const Sweep& sweep, const SlicedRow& row, int position) const {
    const int level = (sweep.heat(row.run) + int(sweep.increment & 255)) >> 8;
    return thresholds + (level * THRESHOLD_WORDS + (sweep.noise_offset(row.run) + position) % PERIOD);
  }

  template <int DIGIT, int PLANES>
  __device__ __forceinline__ void add_inputs(Counter<PLANES>& count, const SlicedRow& row, u32 own, u32& at) const {
#pragma unroll 1
    for (const u32 end = at + WARP * row.entries[DIGIT]; at < end; at += WARP)
      count.template add<DIGIT>(unsatisfied_low(entries[at], own), unsatisfied_high(entries[at], own));
  }

  template <int PLANES>
  __device__ __forceinline__ void update(const Sweep& sweep, const SlicedRow& row, int position) const {
    const u32 own = words[position], start = -u32((row.strength + 1) >> 1);
    Counter<PLANES> count = {};
#pragma unroll
    for (int plane = 0; plane < PLANES; plane++) count.planes[plane] = -(start >> plane & 1);
    u32 at = row.begin;
    add_inputs<0>(count, row, own, at);
    if (row.entries[1] | row.entries[2]) {
      add_inputs<1>(count, row, own, at);
      add_inputs<2>(count, row, own, at);
    }
    const u32* digits = threshold_place(sweep, row, position);
    u32 carry = digits[0] & -u32(row.strength & 1);
#pragma unroll
    for (int plane = 0; plane < PLANES; plane++)
      carry = majority(carry, count.planes[plane], digits[-(plane + 1) * OCTAVE * THRESHOLD_WORDS]);
    words[position] = own ^ (count.overflow | carry);
  }

  // A hub's entries of each weight are padded to whole warps.
  __device__ __forceinline__ void update_hub(const Sweep& sweep, int position) const {
    const SlicedRow row = rows[position];
    const u32 own = words[position], lane = threadIdx.x % WARP;
    u32 at = row.begin + lane;
    int unsatisfied = 0, threshold = 0;
#pragma unroll
    for (int digit = 0; digit < DIGITS; digit++) {
#pragma unroll 1
      for (const u32 end = at + WARP * row.entries[digit]; at < end; at += WARP) {
        const u32 low = unsatisfied_low(entries[at], own), high = unsatisfied_high(entries[at], own);
        unsatisfied += (count_by_replica(low) + count_by_replica(high)) << digit;
      }
    }
    const u32* digits = threshold_place(sweep, row, position);
#pragma unroll
    for (int digit = 0; digit <= HUB_PLANES; digit++)
      threshold |= int(digits[-digit * OCTAVE * THRESHOLD_WORDS] >> lane & 1) << digit;
    const u32 flips = __ballot_sync(ALL_LANES, row.strength - 2 * unsatisfied <= threshold);
    __syncwarp();  // its padding reads the hub's own word
    if (!lane) words[position] = own ^ flips;
  }

  // Hubs are dealt from the last warp down, where most idle.
  __device__ __forceinline__ void sweep_colour(const Sweep& sweep, SlicedColour colour) const {
    const int warps = blockDim.x / WARP;
#pragma unroll 1
    for (int position = colour.hubs + warps - 1 - threadIdx.x / WARP; position < colour.end; position += warps)
      update_hub(sweep, position);
#pragma unroll 1
    for (int position = colour.begin + threadIdx.x; position < colour.hubs; position += blockDim.x) {
      const SlicedRow row = rows[position];
      if (row.planes == 3) update<3>(sweep, row, position);
      else if (row.planes == 4) update<4>(sweep, row, position);
      else update<6>(sweep, row, position);
    }
  }
};
