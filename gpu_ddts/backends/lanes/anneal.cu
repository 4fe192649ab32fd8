// Metropolis annealing on byte lanes. The 64 lanes of a word are independent between selections, so they are split
// into groups of 8, and a block takes 1, 2, 4 or 8 groups: more where colours are small. Vertices of one colour have
// no edge between them, so updating a colour at a time equals the CPU's sweep. A thread takes an item, which is one
// row of one group, and a warp takes the item of a hub.
//
// A group has every fourth lane of half a word, so all its lanes see the same rounding of a weight. An item's spins
// are one u32: byte k has the group's lane 2 k in bit 0 and its lane 2 k + 1 in bit 1, so one multiplication by a
// weight serves four lanes. Sums wrap and borrow on the way, but each final gain fits its 8 or 16 bits.

constexpr int LANES = 64, GROUPS = 8, ROUNDINGS = 4, MAX_LANE_BLOCK = 1024;
constexpr int HEAT_BITS = 12, COOL = 245, WARM = 655, PROBE_SWEEPS = 2, REPLACED = 12;
constexpr int LEVELS_PER_OCTAVE = 8, LEVELS = 96, FROZEN = -1024, DRAW_BITS = 10, TABLE_BYTES = (1 << DRAW_BITS) + LANES;
constexpr int MAX_BYTE = 127;
constexpr u32 EACH_BYTE = 0x01010101u, EACH_HALF = 0x00010001u, EACH_NIBBLE = 0x11111111u;

struct LaneSchedule {
  u64 key, kept;
  int sweeps, quench, hot, cold;
  i64 interval;
};

struct LaneRow {
  u32 begin, end, bias, odd_bias;
  i16 level;
  i8 extra_levels, shift;
};

struct __align__(8) LaneEntry {
  u32 lanes, weights;
};

// Two entries, to whole pairs of which each row is padded.
struct __align__(16) LanePair {
  LaneEntry first, second;
};

// The positions of one colour: short rows, long rows, then hubs.
struct __align__(16) LaneColour {
  int begin, long_rows, hubs, end;
};

// Of a group's even lanes, and of its odd ones. The table has one for every offset, so that a load is aligned.
struct __align__(8) Thresholds {
  u32 of_half[2];
};

struct LaneSweep {
  int level, warmth;
  u32 multiplier, increment;

  __device__ __forceinline__ u32 first_threshold(const LaneRow& row, u32 position) const {
    const int table = level + row.level + (row.extra_levels * warmth >> 8);
    return min(max(table, 0), LEVELS - 1) * TABLE_BYTES + ((multiplier * position + increment) >> (32 - DRAW_BITS));
  }
};

__device__ __forceinline__ int heat_of(const LaneSchedule& schedule, int number) {
  const int slow = schedule.sweeps - schedule.quench;
  // The fall is rounded up, as numba's division rounds a negative number down.
  if (number < slow) return schedule.hot - int((i64(schedule.hot - schedule.cold) * number + slow - 1) / slow);
  return int(i64(schedule.cold) * max(schedule.sweeps - 2 - number, 0) / max(schedule.quench, 1));
}

__device__ __forceinline__ LaneSweep plan_lane_sweep(int heat, u64 bits) {
  int octave = 0;
  while (heat >> octave > 1) octave++;
  const int fine_level = LEVELS_PER_OCTAVE * (256 * (octave - 1 - HEAT_BITS) + (heat << 8 >> octave));
  const int level = (fine_level + int(bits >> 24 & 255)) >> 8;
  const int warmth = 256 * (min(max(heat, COOL), WARM) - COOL) / (WARM - COOL);
  return {heat ? level : FROZEN, warmth, u32(bits * 0x9E3779B97F4A7C15ull >> 32) | 1, u32(bits >> 32)};
}

__device__ __forceinline__ u64 selection_draw(u64 key, int number, int which) {
  return draw(key, SELECTION_DRAWS + u64(LANES) * number + which);
}

// One group's view of its block.
struct LaneGroup {
  const LaneRow* rows;
  const LaneEntry* entries;
  const Thresholds* thresholds;
  int group;  // in its word
  u8* spins;
  u32 stride;  // bytes from a position to the next

  __device__ __forceinline__ LaneGroup beside(int groups_on) const {
    return {rows, entries, thresholds, group + groups_on, spins + 4 * groups_on, stride};
  }
  __device__ __forceinline__ int rounding() const { return group % ROUNDINGS; }
  __device__ __forceinline__ int half_of_word() const { return group / ROUNDINGS; }
  __device__ __forceinline__ u32& at(u32 position) const { return *reinterpret_cast<u32*>(spins + position * stride); }
  __device__ __forceinline__ u32 neighbour(LaneEntry entry) const { return at(entry.lanes / LANES); }
  __device__ __forceinline__ u32 weight(LaneEntry entry) const { return i8(entry.weights >> 8 * rounding()); }

  // Each byte of `on_zero` is a lane's gain of a flip from side 0, plus 128.
  __device__ __forceinline__ void decide(const LaneSweep& sweep, const LaneRow& row, u32 position,
                                         const u32 (&on_zero)[2]) const {
    const Thresholds drawn = thresholds[sweep.first_threshold(row, position) + rounding() + 32 * half_of_word()];
    u32 bits = at(position);
#pragma unroll
    for (int half = 0; half < 2; half++) {
      // A lane flips if its gain + 127 + its threshold reaches 128. Without its top bit, no byte carries.
      const u32 sides = bits >> half & EACH_BYTE;
      const u32 gains = (on_zero[half] ^ sides * 255) + sides - EACH_BYTE;  // negated on side 1
      const u32 reaches = gains | ((gains & 127 * EACH_BYTE) + drawn.of_half[half]);
      bits ^= reaches >> (7 - half) & EACH_BYTE << half;
    }
    at(position) = bits;
  }

  __device__ __forceinline__ void update_short(const LaneSweep& sweep, u32 position) const {
    const LaneRow row = rows[position];
    u32 low = 0, all = 0;
#pragma unroll 1
    for (u32 index = row.begin; index < row.end; index += 2) {
      const LanePair pair = *reinterpret_cast<const LanePair*>(entries + index);
      const u32 one = neighbour(pair.first), other = neighbour(pair.second);
      all += one * weight(pair.first) + other * weight(pair.second);
      low += (one & EACH_BYTE) * weight(pair.first) + (other & EACH_BYTE) * weight(pair.second);
    }
    const u32 bias = (i8(row.bias >> 8 * rounding()) + 128) * EACH_BYTE;
    const u32 on_zero[2] = {bias - 2 * low, bias - (all - low)};
    decide(sweep, row, position, on_zero);
  }

  // A hub's entries are shared by a warp, of which `place` is this thread's.
  template <bool IS_HUB>
  __device__ __forceinline__ void update_long(const LaneSweep& sweep, u32 position, int place) const {
    const LaneRow row = rows[position];
    u32 pull[4] = {};  // [2 * half + k] has the bytes k and k + 2 of that half
#pragma unroll 1
    for (u32 index = row.begin + place; index < row.end; index += IS_HUB ? WARP : 1) {
      const LaneEntry entry = entries[index];
      const u32 bits = neighbour(entry);
#pragma unroll
      for (int k = 0; k < 4; k++) pull[k] += (bits >> (8 * (k % 2) + k / 2) & EACH_HALF) * weight(entry);
    }
#pragma unroll
    for (int k = 0; IS_HUB && k < 4; k++) pull[k] = warp_sum(pull[k]);
    if (place) return;
    const u32 bias = (i16((rounding() % 2 ? row.odd_bias : row.bias) >> 16 * (rounding() / 2)) + 32768) * EACH_HALF;
    u32 on_zero[2] = {};
#pragma unroll
    for (int k = 0; k < 8; k++) {
      const int half = k / 4, byte = k % 4;
      const int gain = int((bias - 2 * pull[2 * half + byte % 2]) >> 16 * (byte / 2) & 0xffff) - 32768;
      on_zero[half] |= u32(min(max(gain >> row.shift, -MAX_BYTE), MAX_BYTE) + 128) << 8 * byte;
    }
    decide(sweep, row, position, on_zero);
  }

  // Between an item's spins and the group's bits in half a word.
  __device__ __forceinline__ u32 unpacked(u32 half) const {
    return (half >> rounding() & EACH_BYTE) | (half >> rounding() >> 3 & EACH_BYTE << 1);
  }
  __device__ __forceinline__ u32 packed(u32 bits) const {
    return ((bits & EACH_BYTE) | (bits & EACH_BYTE << 1) << 3) << rounding();
  }
};

// Item i is position i >> shift of group i % groups. Hubs are dealt from the last warp down, where most idle.
__device__ __forceinline__ void sweep_colour(const LaneSweep& sweep, LaneColour colour, const LaneGroup& block,
                                             int shift) {
  const int groups = 1 << shift, step = blockDim.x >> shift, warps = blockDim.x / WARP;
#pragma unroll 1
  for (int item = (colour.hubs << shift) + warps - 1 - threadIdx.x / WARP; item < colour.end << shift; item += warps) {
    block.beside(item & (groups - 1)).update_long<true>(sweep, item >> shift, threadIdx.x % WARP);
  }
  const LaneGroup own = block.beside(threadIdx.x & (groups - 1));
  int position = colour.begin + (threadIdx.x >> shift);
#pragma unroll 1
  for (; position < colour.long_rows; position += step) own.update_short(sweep, position);
#pragma unroll 1
  for (; position < colour.hubs; position += step) own.update_long<false>(sweep, position, 0);
}

// `words` has two halves for each vertex.
__device__ __forceinline__ void unpack(const LaneGroup& block, int shift, int size, const u32* vertices,
                                       const u32* words) {
  const LaneGroup own = block.beside(threadIdx.x & ((1 << shift) - 1));
  for (int position = threadIdx.x >> shift; position < size; position += blockDim.x >> shift)
    own.at(position) = own.unpacked(words[2 * vertices[position] + own.half_of_word()]);
  __syncthreads();
}

// Other blocks have the other bits of a word, so this one flips only its own. The `kept` lanes get their starts.
__device__ __forceinline__ void pack(const LaneGroup& block, int shift, int size, const u32* vertices, u64 kept,
                                     const u32* starts, u32* words) {
  const LaneGroup own = block.beside(threadIdx.x & ((1 << shift) - 1));
  const u32 kept_half = u32(kept >> 32 * own.half_of_word());
  for (int position = threadIdx.x >> shift; position < size; position += blockDim.x >> shift) {
    const u32 at = 2 * vertices[position] + own.half_of_word();
    const u32 wanted = (own.packed(own.at(position)) & ~kept_half) | (starts[at] & kept_half);
    atomicXor(words + at, (words[at] ^ wanted) & EACH_NIBBLE << own.rounding());
  }
  __syncthreads();  // the probe may change the spins only now
}

// Runs the sweeps from `done` to `end` on `words`. If it `probes`, it goes on to leave a colder copy in `probed`.
#define ANNEAL_LANES(NAME, SPINS)                                                                                \
  ENTRY_POINT(NAME, MAX_LANE_BLOCK, 1)(                                                                          \
      int done, int end, int probes, int size, int shift, int colour_count, const LaneSchedule* schedules,       \
      const LaneColour* colours, const LaneRow* rows, const LaneEntry* entries, const u32* vertices,             \
      const Thresholds* thresholds, u8* scratch, const u32* starts, u32* words, u32* probed) {                   \
    const int first_group = blockIdx.x << shift;                                                                 \
    const LaneSchedule schedule = schedules[first_group / GROUPS];                                               \
    const i64 first_half = 2 * i64(first_group / GROUPS) * (size + 1);                                           \
    const LaneGroup block = {rows, entries, thresholds, first_group % GROUPS, SPINS, 4u << shift};               \
    unpack(block, shift, size, vertices, words + first_half);                                                    \
    for (int number = done;; number++) {                                                                         \
      const int probe = number - end;                                                                            \
      if (probe == 0 || probe == PROBE_SWEEPS)                                                                   \
        pack(block, shift, size, vertices, number == schedule.sweeps && !probes ? schedule.kept : 0,             \
             starts + first_half, (probe ? probed : words) + first_half);                                        \
      if (probe == probes * PROBE_SWEEPS) return;                                                                \
      const int heat = probe < 0 ? heat_of(schedule, number) : probe < PROBE_SWEEPS - 1 ? schedule.cold : 0;     \
      const LaneSweep sweep = plan_lane_sweep(heat, probe < 0 ? draw(schedule.key, ANNEAL_DRAWS + number)        \
                                                              : selection_draw(schedule.key, end - 1, REPLACED + probe)); \
      for (int colour = 0; colour < colour_count; colour++) {                                                    \
        sweep_colour(sweep, colours[colour], block, shift);                                                      \
        __syncthreads(); /* the next colour reads this one */                                                    \
      }                                                                                                          \
    }                                                                                                            \
  }

ANNEAL_LANES(anneal_lanes_shared, shared_bytes)
ANNEAL_LANES(anneal_lanes_global, scratch + (4 * i64(blockIdx.x) * size << shift))
