// The dense kernels' matrix product, and annealing on cached fields. They mirror cpu_reference/dense.

constexpr int THRESHOLD_BITS = 11;

struct DenseSchedule {
  int sweeps, hot, cold, repulsion;
};

// A symmetric matrix of bytes, and what its outliers have beyond their bytes. `width` is a multiple of 32.
struct DenseLayout {
  int size, width;
  const i8* matrix;
  const u32* offsets;
  const u32* columns;
  const int* excess;
};

// A block of the product has a square of so many vertices and trajectories, and a thread has 4 by 4 of those.
constexpr int PRODUCT_TILE = 64;
constexpr int PRODUCT_DEPTH = 8;  // words of four bytes that a tile has of each row

// Copies 32 bytes of each of 64 rows into shared memory, word by word. Rows that do not exist are zeros.
__device__ __forceinline__ void load_tile(int* tile, const i8* table, int rows, int width, int first, int at) {
  for (int word = threadIdx.x; word < PRODUCT_TILE * PRODUCT_DEPTH; word += BLOCK) {
    const int row = word / PRODUCT_DEPTH, depth = word % PRODUCT_DEPTH;
    const int* words = reinterpret_cast<const int*>(table + i64(min(first + row, rows - 1)) * width + at);
    tile[depth * PRODUCT_TILE + row] = first + row < rows ? words[depth] : 0;
  }
}

__device__ __forceinline__ int outlier_sum(const DenseLayout& layout, int vertex, const i8* factors) {
  int sum = 0;
  for (u32 outlier = layout.offsets[vertex]; outlier < layout.offsets[vertex + 1]; outlier++)
    sum += layout.excess[outlier] * factors[layout.columns[outlier]];
  return sum;
}

// Adds each row times its factor to the local fields, for `count` trajectories at once: an integer matrix
// product. Shared memory is two tiles.
ENTRY_POINT(multiply_dense, BLOCK)(
    int count, int size, int width, const i8* matrix, const u32* offsets, const u32* columns, const int* excess,
    const i8* factors, int* local) {
  const DenseLayout layout = {size, width, matrix, offsets, columns, excess};
  const int vertex_tiles = (size + PRODUCT_TILE - 1) / PRODUCT_TILE;
  const int first_vertex = blockIdx.x % vertex_tiles * PRODUCT_TILE;
  const int first_trajectory = blockIdx.x / vertex_tiles * PRODUCT_TILE;
  const int vertex_quad = threadIdx.x % (PRODUCT_TILE / 4), trajectory_quad = threadIdx.x / (PRODUCT_TILE / 4);
  int* weight_tile = reinterpret_cast<int*>(shared_bytes);
  int* factor_tile = weight_tile + PRODUCT_TILE * PRODUCT_DEPTH;

  int sums[4][4] = {};
  for (int at = 0; at < width; at += 4 * PRODUCT_DEPTH) {
    __syncthreads();  // every thread has used the last tiles
    load_tile(weight_tile, matrix, size, width, first_vertex, at);
    load_tile(factor_tile, factors, count, width, first_trajectory, at);
    __syncthreads();
#pragma unroll
    for (int depth = 0; depth < PRODUCT_DEPTH; depth++) {
      const auto weights = reinterpret_cast<const Quad<int>*>(weight_tile + depth * PRODUCT_TILE)[vertex_quad];
      const auto words = reinterpret_cast<const Quad<int>*>(factor_tile + depth * PRODUCT_TILE)[trajectory_quad];
#pragma unroll
      for (int pair = 0; pair < 16; pair++)
        sums[pair / 4][pair % 4] = __dp4a(weights.at[pair % 4], words.at[pair / 4], sums[pair / 4][pair % 4]);
    }
  }
#pragma unroll
  for (int pair = 0; pair < 16; pair++) {
    const int vertex = first_vertex + 4 * vertex_quad + pair % 4;
    const i64 trajectory = first_trajectory + 4 * trajectory_quad + pair / 4;
    if (vertex < size && trajectory < count)
      local[trajectory * width + vertex] +=
          sums[pair / 4][pair % 4] + outlier_sum(layout, vertex, factors + trajectory * width);
  }
}

// The flips of 32 vertices, a bit for each, and which of those were to the spin +1.
struct Flips {
  u32 flipped, upwards;

  __device__ __forceinline__ int factor(int lane) const { return upwards >> lane & 1 ? 2 : -2; }
};

// Gives 32 vertices their turns in order, one to a lane. Every warp of the block comes to the same result.
__device__ __forceinline__ Flips sweep_block(const DenseLayout& layout, int at, int spin, int margin) {
  const int vertex = at + threadIdx.x % WARP;
  Flips flips = {0, __ballot_sync(ALL_LANES, spin < 0)};
  u32 to_come = __ballot_sync(ALL_LANES, spin != 0);  // the padding has no turn
  while (const u32 candidates = __ballot_sync(ALL_LANES, margin > 0) & to_come) {
    const int lane = __ffs(candidates) - 1;
    int weight = layout.matrix[i64(at + lane) * layout.width + vertex];
    for (u32 outlier = layout.offsets[at + lane]; outlier < layout.offsets[at + lane + 1]; outlier++)
      if (int(layout.columns[outlier]) == vertex) weight += layout.excess[outlier];
    margin += flips.factor(lane) * weight * spin;
    flips.flipped |= 1u << lane;
    to_come &= ~1u << lane;
  }
  return flips;
}

// A thread owns every 256th group of four vertices.
__device__ __forceinline__ void add_rows(const DenseLayout& layout, int at, Flips flips, int* local) {
  for (int quad = threadIdx.x; quad < layout.width / 4; quad += BLOCK) {
    Quad<int> sums = reinterpret_cast<Quad<int>*>(local)[quad];
    for (u32 left = flips.flipped; left; left &= left - 1) {
      const int lane = __ffs(left) - 1;
      const auto weights = reinterpret_cast<const Quad<i8>*>(layout.matrix + i64(at + lane) * layout.width)[quad];
#pragma unroll
      for (int k = 0; k < 4; k++) sums.at[k] += flips.factor(lane) * weights.at[k];
    }
    reinterpret_cast<Quad<int>*>(local)[quad] = sums;
  }
}

__device__ __forceinline__ void add_outliers(const DenseLayout& layout, int at, Flips flips, int* local) {
  for (u32 left = flips.flipped; left; left &= left - 1) {
    const int lane = __ffs(left) - 1;
    const u32 end = layout.offsets[at + lane + 1];
    for (u32 outlier = layout.offsets[at + lane] + threadIdx.x; outlier < end; outlier += BLOCK)
      atomicAdd(local + layout.columns[outlier], flips.factor(lane) * layout.excess[outlier]);
  }
}

// The sweeps from `first` to before `end`, with a block for each trajectory.
ENTRY_POINT(anneal_dense, BLOCK)(
    int first, int end, int size, int width, const i8* matrix, const u32* offsets, const u32* columns,
    const int* excess, const i16* masses, const DenseSchedule* schedules, i8* all_spins, int* all_local) {
  const DenseLayout layout = {size, width, matrix, offsets, columns, excess};
  const DenseSchedule schedule = schedules[blockIdx.x];
  i8* spins = all_spins + i64(blockIdx.x) * width;
  int* local = all_local + i64(blockIdx.x) * width;
  for (int sweep = first; sweep < min(end, schedule.sweeps); sweep++) {
    const int temperature = schedule.hot - int(i64(schedule.hot - schedule.cold) * sweep / schedule.sweeps);
    for (int at = 0; at < width; at += WARP) {
      const int vertex = at + threadIdx.x % WARP, spin = spins[vertex];
      const int threshold = (temperature * masses[vertex] + (1 << THRESHOLD_BITS) - 1) >> THRESHOLD_BITS;
      const Flips flips = sweep_block(layout, at, spin, spin * local[vertex] + threshold);
      if (!flips.flipped) continue;
      __syncthreads();  // every warp has read what the flips will change
      if (threadIdx.x < WARP && (flips.flipped >> threadIdx.x & 1)) spins[vertex] = i8(-spin);
      add_rows(layout, at, flips, local);
      if (offsets[size]) {
        __syncthreads();  // an outlier's vertex is another thread's
        add_outliers(layout, at, flips, local);
      }
      __syncthreads();
    }
  }
}
