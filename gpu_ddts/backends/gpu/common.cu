// What all kernels share. The host joins the .cu files into one module, this one first.
// Records mirror cpu_reference/support/rules.py, and each step has the name that it has in numba.

typedef signed char i8;
typedef unsigned char u8;
typedef short i16;
typedef unsigned short u16;
typedef unsigned int u32;
typedef long long i64;
typedef unsigned long long u64;

constexpr u32 ALL_LANES = 0xffffffffu;
constexpr int WARP = 32;
constexpr int BLOCK = 256;
constexpr int NEVER = 0x7fffffff;
constexpr int MAX_FLIP_COUNT = 65535;
constexpr u64 START_DRAWS = 1ull << 40, PERTURB_DRAWS = 2ull << 40, ANNEAL_DRAWS = 3ull << 40;
constexpr u64 SELECTION_DRAWS = 4ull << 40;

enum Start { RANDOM, COPY, CROSS, PERTURB };

struct Rule {
  u64 key;
  int start, parent, mate, mirror, flips, tenure_base, tenure_span, patience, move_limit, style;
};

struct Schedule {
  u64 key;
  int sweeps, quench, first, last;
};

// Where a tabu search stands between launches.
struct Progress {
  i64 score, best_score;
  int moves, best_at;
};

extern __shared__ __align__(16) u8 shared_bytes[];

// With its launch bounds. source.py defines its linkage, and so whether it is compiled.
#define ENTRY_POINT(NAME, ...) LINKAGE_##NAME __global__ void __launch_bounds__(__VA_ARGS__) NAME

__device__ __forceinline__ u64 draw(u64 key, u64 counter) {
  u64 z = key + counter * 0x9E3779B97F4A7C15ull;
  z = (z ^ (z >> 30)) * 0xBF58476D1CE4E5B9ull;
  z = (z ^ (z >> 27)) * 0x94D049BB133111EBull;
  return z ^ (z >> 31);
}

__device__ __forceinline__ u32 low_below(u64 bits, u32 bound) { return __umulhi(u32(bits), bound); }
__device__ __forceinline__ u32 high_below(u64 bits, u32 bound) { return __umulhi(u32(bits >> 32), bound); }

__device__ __forceinline__ int words_for(int size) { return (size + 31) >> 5; }
__device__ __forceinline__ int bit(const u32* words, int index) { return words[index >> 5] >> (index & 31) & 1; }

// What the annealers that descend a ladder share, as in cpu_reference/anneal/noise.py.
constexpr int NOISE_BITS = 12;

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

#if __CUDA_ARCH__ >= 800 && !defined(SHUFFLE_REDUCTIONS)
__device__ __forceinline__ int warp_max(int value) { return __reduce_max_sync(ALL_LANES, value); }
__device__ __forceinline__ u32 warp_sum(u32 value) { return __reduce_add_sync(ALL_LANES, value); }
#else
__device__ __forceinline__ int warp_max(int value) {
  for (int gap = 16; gap; gap >>= 1) value = max(value, __shfl_xor_sync(ALL_LANES, value, gap));
  return value;
}
__device__ __forceinline__ u32 warp_sum(u32 value) {
  for (int gap = 16; gap; gap >>= 1) value += __shfl_xor_sync(ALL_LANES, value, gap);
  return value;
}
#endif

__device__ __forceinline__ bool is_searching(const Rule& rule, const Progress& at) {
  return at.moves < rule.move_limit && at.moves - at.best_at < rule.patience;
}

__device__ __forceinline__ int tenure(const Rule& rule, u64 bits) {
  return rule.tenure_base + 1 + int(high_below(bits, rule.tenure_span));
}

__device__ __forceinline__ void count_flip(u16* frequency) { *frequency += *frequency < MAX_FLIP_COUNT; }

// Counts a move, and says whether it reached a new best.
__device__ __forceinline__ bool advance(Progress& at, int gain) {
  at.moves++;
  at.score += gain;
  if (at.score <= at.best_score) return false;
  at.best_score = at.score;
  at.best_at = at.moves;
  return true;
}

// The host zeroes `at` before the threads add their shares.
__device__ __forceinline__ void add_to_first_score(Progress* at, i64 share) {
  atomicAdd(reinterpret_cast<u64*>(&at->score), u64(share));
  atomicAdd(reinterpret_cast<u64*>(&at->best_score), u64(share));
}

// Moves a trajectory's state between global and shared memory. `bytes` is a multiple of 16.
__device__ __forceinline__ void copy_state(u8* to, const u8* from, int bytes) {
  struct __align__(16) Chunk { u8 bytes[16]; };
  __syncthreads();
  for (int i = threadIdx.x; i < bytes / 16; i += blockDim.x)
    reinterpret_cast<Chunk*>(to)[i] = reinterpret_cast<const Chunk*>(from)[i];
  __syncthreads();
}

// Copies some rows of a table, so that only those travel to the host. A block for each.
ENTRY_POINT(gather_rows, BLOCK)(int bytes, const int* rows, const u8* table, u8* gathered) {
  for (int at = threadIdx.x; at < bytes; at += BLOCK)
    gathered[i64(blockIdx.x) * bytes + at] = table[i64(rows[blockIdx.x]) * bytes + at];
}
