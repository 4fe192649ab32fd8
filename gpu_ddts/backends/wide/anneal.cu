// Metropolis annealing. The 64 trajectories of a word are independent, so they are split into groups of 8, and a
// block takes 1, 2, 4 or 8 groups: more where colours are small. Vertices of one colour have no edge between
// them, so updating a colour at a time equals the CPU's sweep. A thread takes an item, which is one vertex of
// one group, and a warp takes the item of a hub.
//
// An item's spins are one u32. Lane k is bit 0 of byte k, and lane 4 + k is bit 1, so a multiplication by a
// weight serves four lanes. Sums wrap and borrow on the way, but each final gain fits its 8 or 16 bits.

constexpr int GROUP = 8, MAX_ANNEAL_BLOCK = 1024;
constexpr int NOISE_BITS = 12;
constexpr int MAX_NARROW_TEMPERATURE = 65535, MAX_WIDE_TEMPERATURE = (1 << 19) - 1;
constexpr u32 EACH_BYTE = 0x01010101u, EACH_HALF = 0x00010001u;

// Its entries lie 32 apart, so those of the rows beside it, or of a hub's warp, come in one load.
struct __align__(16) Row {
  u32 begin, end;
  u32 bias;  // the gain when all spins are 0, plus half the range, in each lane
  int vertex;
};

// Of a narrow row, two edges, each `neighbour << 8 | weight`. Of a wide row, a neighbour and its weight.
struct __align__(8) RowEntry {
  u32 first, second;
};

// The positions of one colour: narrow rows, wide rows, then hubs.
struct __align__(16) Colour {
  int begin, wide, hubs, end;
};

// The noise of a group. The table has one for every offset, so that a load is always aligned.
struct __align__(16) Noise {
  u32 pairs[GROUP / 2];
  __device__ __forceinline__ int of(int lane) const { return pairs[lane / 2] >> 16 * (lane % 2) & 0xffff; }
};

struct Sweep {
  const int* ladder;
  u32 upper, lower;  // where the two rungs begin that it lies between
  int descent;
  u32 multiplier, increment;

  __device__ __forceinline__ int heat(u32 row) const {
    return ladder[upper + row] + ((ladder[lower + row] - ladder[upper + row]) * descent >> 8);
  }
  __device__ __forceinline__ u32 noise_offset(u32 row) const {
    return (multiplier * row + increment) >> (32 - NOISE_BITS);
  }
};

__device__ __forceinline__ Sweep plan_sweep(const Schedule& schedule, int sweep, const int* ladder, int rungs,
                                            int size) {
  const int slow = schedule.sweeps - schedule.quench, bottom = 256 * (rungs - 1) - 1;
  const int place = sweep < slow
      ? schedule.first + int(i64(schedule.last - schedule.first) * sweep / slow)
      : schedule.last + int(i64(bottom - schedule.last) * (sweep - slow + 1) / schedule.quench);
  const u64 bits = draw(schedule.key, ANNEAL_DRAWS + sweep);
  const u32 upper = u32(place >> 8) * size;
  return {ladder, upper, upper + size, place & 255, u32(bits) | 1, u32(bits >> 32)};
}

__device__ __forceinline__ int place_of(int lane) { return 8 * (lane % 4) + lane / 4; }

// One group's view of its block.
struct Annealer {
  const Row* rows;
  const RowEntry* entries;
  const Noise* noise;
  u32 first_lane;  // in its word
  u8* spins;
  u32 stride;  // bytes from a position to the next

  __device__ __forceinline__ Annealer of_group(int group) const {
    return {rows, entries, noise, first_lane + GROUP * group, spins + 4 * group, stride};
  }

  __device__ __forceinline__ u32& at(u32 position) const { return *reinterpret_cast<u32*>(spins + position * stride); }

  __device__ __forceinline__ void update_narrow(const Sweep& sweep, u32 position) const {
    const Row row = rows[position];
    const Noise drawn = noise[sweep.noise_offset(position) + first_lane];
    const int scale = min(sweep.heat(position), MAX_NARROW_TEMPERATURE);
    u32 low = 0, all = 0;
#pragma unroll 1
    for (u32 index = row.begin; index < row.end; index += WARP) {
      const RowEntry edges = entries[index];
      const u32 one = at(edges.first >> 8), other = at(edges.second >> 8);
      const u32 one_weight = i8(edges.first), other_weight = i8(edges.second);
      all += one * one_weight + other * other_weight;
      low += (one & EACH_BYTE) * one_weight + (other & EACH_BYTE) * other_weight;
    }
    u32 bits = at(position);
    const u32 on_zero[2] = {row.bias - 2 * low, row.bias - (all - low)};
#pragma unroll
    for (int half = 0; half < 2; half++) {
      const u32 own = bits >> half & EACH_BYTE, gains = (on_zero[half] ^ own * 255) + own;
      // A lane flips if its gain + 128 + its threshold is 128 or more. Two lanes are added at a time, in 16 bits.
      const auto top_bits = [&](int k) {
        const u32 thresholds = __byte_perm(drawn.of(4 * half + k) * scale, drawn.of(4 * half + k + 2) * scale, 0x7632);
        return thresholds + __byte_perm(gains, 0, 0x4240 + 0x101 * k) + (32768 - 128) * EACH_HALF;
      };
      bits ^= __byte_perm(top_bits(0), top_bits(1), 0x7351) >> (7 - half) & EACH_BYTE << half;
    }
    at(position) = bits;
  }

  // A hub's edges are shared by a warp, of which `lane` is this thread's place.
  template <bool IS_HUB> __device__ __forceinline__ void update_wide(const Sweep& sweep, u32 position, int lane) const {
    const Row row = rows[position];
    u32 pull[4] = {};
#pragma unroll 1
    for (u32 index = row.begin + lane; index < row.end; index += WARP) {
      const RowEntry edge = entries[index];
      const u32 bits = at(edge.first);
#pragma unroll
      for (int k = 0; k < 4; k++) pull[k] += (bits >> (8 * (k % 2) + k / 2) & EACH_HALF) * edge.second;
    }
#pragma unroll
    for (int k = 0; IS_HUB && k < 4; k++) pull[k] = warp_sum(pull[k]);
    if (lane) return;
    const Noise drawn = noise[sweep.noise_offset(position) + first_lane];
    const int scale = min(sweep.heat(position), MAX_WIDE_TEMPERATURE);
    u32 bits = at(position);
#pragma unroll
    for (int k = 0; k < GROUP; k++) {
      const int gain = int((row.bias - 2 * pull[k % 2 + k / 4 * 2]) >> 8 * (k & 2) & 0xffff) - 32768;
      if ((bits >> place_of(k) & 1 ? -gain : gain) + (drawn.of(k) * scale >> 8) >= 0) bits ^= 1u << place_of(k);
    }
    at(position) = bits;
  }
};

// Item i is position i >> shift of group i % groups. Hubs are dealt from the last warp down, where most idle.
__device__ __forceinline__ void sweep_colour(const Sweep& sweep, Colour colour, const Annealer& block, int shift) {
  const int groups = 1 << shift, step = blockDim.x >> shift, warps = blockDim.x / WARP;
#pragma unroll 1
  for (int item = (colour.hubs << shift) + warps - 1 - threadIdx.x / WARP; item < colour.end << shift; item += warps) {
    block.of_group(item & (groups - 1)).update_wide<true>(sweep, item >> shift, threadIdx.x % WARP);
  }
  const Annealer own = block.of_group(threadIdx.x & (groups - 1));
  int position = colour.begin + (threadIdx.x >> shift);
#pragma unroll 1
  for (; position < colour.wide; position += step) own.update_narrow(sweep, position);
#pragma unroll 1
  for (; position < colour.hubs; position += step) own.update_wide<false>(sweep, position, 0);
}

__device__ __forceinline__ void load_spins(u32* spins, const u32* sides, const Row* rows, int size, int shift,
                                           int lanes) {
  for (int item = threadIdx.x; item < size << shift; item += blockDim.x) {
    const int first = GROUP * (item & ((1 << shift) - 1)), vertex = rows[item >> shift].vertex;
    u32 bits = 0;
#pragma unroll 1
    for (int lane = 0; lane < min(GROUP, lanes - first); lane++)
      bits |= u32(bit(sides + (first + lane) * words_for(size), vertex)) << place_of(lane);
    spins[item] = bits;
  }
  __syncthreads();
}

__device__ __forceinline__ void store_spins(const u32* spins, u32* sides, const int* positions, int size,
                                            int shift, int lanes) {
  for (int vertex = threadIdx.x; vertex < 32 * words_for(size); vertex += blockDim.x) {
    const u32* own = spins + (positions[min(vertex, size - 1)] << shift);
#pragma unroll 1
    for (int lane = 0; lane < lanes; lane++) {
      const u32 word = __ballot_sync(ALL_LANES, vertex < size && own[lane / GROUP] >> place_of(lane % GROUP) & 1);
      if (vertex % WARP == 0) sides[lane * words_for(size) + vertex / WARP] = word;
    }
  }
}

// Runs the sweeps from `done` to `done + budget`. Between launches, `sides` is all the state there is.
#define ANNEAL(NAME, SPINS)                                                                                     \
  ENTRY_POINT(NAME, MAX_ANNEAL_BLOCK, 1)(                                                                       \
      int done, int budget, int size, int count, int shift, int rungs, int colour_count,                        \
      const Schedule* schedules, const Colour* colours, const Row* rows, const RowEntry* entries,               \
      const int* positions, const int* ladder, const Noise* noise, u8* scratch, u32* sides) {                   \
    const int first = blockIdx.x * GROUP << shift, lanes = min(GROUP << shift, count - first);                  \
    const Schedule schedule = schedules[first / 64];                                                            \
    if (done >= schedule.sweeps) return;                                                                        \
    const Annealer block = {rows, entries, noise, u32(first % 64), SPINS, 4u << shift};                         \
    sides += i64(first) * words_for(size);                                                                      \
    load_spins(&block.at(0), sides, rows, size, shift, lanes);                                                  \
    for (int number = done; number < min(done + budget, schedule.sweeps); number++) {                           \
      const Sweep sweep = plan_sweep(schedule, number, ladder, rungs, size);                                    \
      for (int colour = 0; colour < colour_count; colour++) {                                                   \
        sweep_colour(sweep, colours[colour], block, shift);                                                     \
        __syncthreads(); /* the next colour reads this one */                                                   \
      }                                                                                                         \
    }                                                                                                           \
    store_spins(&block.at(0), sides, positions, size, shift, lanes);                                            \
  }

ANNEAL(anneal_shared, shared_bytes)
ANNEAL(anneal_global, scratch + (4 * i64(blockIdx.x) * size << shift))
