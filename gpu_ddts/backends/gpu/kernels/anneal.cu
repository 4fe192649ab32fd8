// Metropolis annealing. The 64 trajectories of a word are independent, so eight blocks share them: each has
// a byte per vertex, a bit per trajectory. Vertices of one colour have no edge between them, so updating a
// colour at a time equals the CPU's sweep. A thread takes a vertex, and a warp takes a hub.

constexpr int GROUP = 8;
constexpr int NOISE_BITS = 12;
constexpr int MAX_NARROW_TEMPERATURE = 65535, MAX_WIDE_TEMPERATURE = (1 << 19) - 1;

// The arrays of cpu_reference/sweep_layout.py that have an entry for each position in the sweep.
struct Row {
  int vertex, begin, end, bias, wide;
};

struct End {
  int neighbour, weight;
};

// The positions of one colour: its hubs come last.
struct Colour {
  int begin, hubs, end;
};

struct Sweep {
  const int *upper, *lower;  // the two rungs of the ladder that it lies between
  int descent;
  u32 multiplier, increment;
  const u16* noise;  // from this group's first lane on
};

__device__ __forceinline__ Sweep plan_sweep(const Schedule& schedule, int sweep, const int* ladder, int rungs,
                                            int size, const u16* noise) {
  const int slow = schedule.sweeps - schedule.quench, bottom = 256 * (rungs - 1) - 1;
  const int place = sweep < slow
      ? schedule.first + int(i64(schedule.last - schedule.first) * sweep / slow)
      : schedule.last + int(i64(bottom - schedule.last) * (sweep - slow + 1) / schedule.quench);
  const u64 bits = draw(schedule.key, ANNEAL_DRAWS + sweep);
  const int* upper = ladder + i64(place >> 8) * size;
  return {upper, upper + size, place & 255, u32(bits) | 1, u32(bits >> 32), noise};
}

__device__ __forceinline__ u32 noise_offset(const Sweep& sweep, int row) {
  return (sweep.multiplier * row + sweep.increment) >> (32 - NOISE_BITS);
}

// Sums wrap, as they do in the CPU's narrow lanes; only their low 8 or 16 bits count.
__device__ __forceinline__ void gather(const End* ends, int begin, int end, int stride, const u8* spins,
                                       int (&pull)[GROUP]) {
  for (int edge = begin; edge < end; edge += stride) {
    const End to = ends[edge];
    const int bits = spins[to.neighbour], weight = to.weight & 0xffff;
#pragma unroll
    for (int lane = 0; lane < GROUP; lane++) pull[lane] = int(u32(pull[lane]) + (bits >> lane & 1 ? weight : 0));
  }
}

__device__ __forceinline__ void decide(const Sweep& sweep, const Row& row, int position, const int (&pull)[GROUP],
                                       u8* spins) {
  const int here = sweep.upper[position];
  const int heat = here + ((sweep.lower[position] - here) * sweep.descent >> 8);
  const int scale = min(heat, row.wide ? MAX_WIDE_TEMPERATURE : MAX_NARROW_TEMPERATURE);
  const u16* noise = sweep.noise + noise_offset(sweep, position);
  int bits = spins[position];
#pragma unroll
  for (int lane = 0; lane < GROUP; lane++) {
    const u32 sum = u32(row.bias) - u32(pull[lane]);
    const int gain = row.wide ? int(i16(sum)) : int(i8(sum));
    const int threshold = noise[lane] * scale >> (row.wide ? 8 : 16);
    bits ^= ((bits >> lane & 1 ? -gain : gain) >= -threshold) << lane;
  }
  spins[position] = u8(bits);
}

__device__ __forceinline__ void sweep_colour(const Sweep& sweep, Colour colour, const Row* rows, const End* ends,
                                             u8* spins) {
  for (int position = colour.hubs + threadIdx.x / WARP; position < colour.end; position += BLOCK / WARP) {
    const Row row = rows[position];
    int pull[GROUP] = {};
    gather(ends, row.begin + threadIdx.x % WARP, row.end, WARP, spins, pull);
#pragma unroll
    for (int lane = 0; lane < GROUP; lane++) pull[lane] = warp_sum(pull[lane] & 0xffff);
    if (threadIdx.x % WARP == 0) decide(sweep, row, position, pull, spins);
  }
  for (int position = colour.begin + threadIdx.x; position < colour.hubs; position += BLOCK) {
    const Row row = rows[position];
    int pull[GROUP] = {};
    gather(ends, row.begin, row.end, 1, spins, pull);
    decide(sweep, row, position, pull, spins);
  }
}

// Runs the sweeps from `done` to `done + budget`. Between launches, `sides` is all the state there is.
#define ANNEAL(NAME, SPINS)                                                                                     \
  extern "C" __global__ void __launch_bounds__(BLOCK)                                                           \
  NAME(int done, int budget, int size, int count, int rungs, int colour_count, const Schedule* schedules,       \
       const Colour* colours, const Row* rows, const End* ends, const int* positions, const int* ladder,        \
       const u16* noise, u8* scratch, u32* sides) {                                                             \
    const int first = blockIdx.x * GROUP, lanes = min(GROUP, count - first);                                    \
    const Schedule schedule = schedules[first / 64];                                                            \
    if (done >= schedule.sweeps) return;                                                                        \
    u8* spins = SPINS;                                                                                          \
    sides += i64(first) * words_for(size);                                                                      \
    load_spins(spins, sides, rows, size, lanes);                                                                \
    for (int number = done; number < min(done + budget, schedule.sweeps); number++) {                           \
      const Sweep sweep = plan_sweep(schedule, number, ladder, rungs, size, noise + first % 64);                \
      for (int colour = 0; colour < colour_count; colour++) {                                                   \
        sweep_colour(sweep, colours[colour], rows, ends, spins);                                                \
        __syncthreads(); /* the next colour reads this one */                                                   \
      }                                                                                                         \
    }                                                                                                           \
    store_spins(spins, sides, positions, size, lanes);                                                          \
  }

__device__ __forceinline__ void load_spins(u8* spins, const u32* sides, const Row* rows, int size, int lanes) {
  for (int position = threadIdx.x; position < size; position += BLOCK) {
    int bits = 0;
    for (int lane = 0; lane < lanes; lane++) bits |= bit(sides + lane * words_for(size), rows[position].vertex) << lane;
    spins[position] = u8(bits);
  }
  __syncthreads();
}

__device__ __forceinline__ void store_spins(const u8* spins, u32* sides, const int* positions, int size, int lanes) {
  for (int vertex = threadIdx.x; vertex < 32 * words_for(size); vertex += BLOCK) {
    const int bits = vertex < size ? spins[positions[vertex]] : 0;
    for (int lane = 0; lane < lanes; lane++) {
      const u32 word = __ballot_sync(ALL_LANES, bits >> lane & 1);
      if (vertex % WARP == 0) sides[lane * words_for(size) + vertex / WARP] = word;
    }
  }
}

ANNEAL(anneal_shared, shared_bytes)
ANNEAL(anneal_global, scratch + i64(blockIdx.x) * size)
