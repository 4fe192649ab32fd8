// Simulated bifurcation, as in cpu_reference/dense/bifurcation.py. A step of a batch is one launch of
// move_particles, and then one of multiply_dense, which brings all its local fields up to date.

constexpr int POSITION_BITS = 14, WALL = 1 << POSITION_BITS;
constexpr int LEVEL_SHIFT = POSITION_BITS - 3;
constexpr int RATE_BITS = 16, MODE_BITS = 8;
constexpr i64 MAX_RELIEF = 1 << 19;

struct Bifurcation {
  int sweeps, level, pump, lag;
};

__device__ __forceinline__ int position_product(int left, int right) { return left * right >> POSITION_BITS; }
__device__ __forceinline__ int clipped(int value, int limit) { return min(max(value, -limit), limit); }
__device__ __forceinline__ int level(int position) { return (position + (1 << (LEVEL_SHIFT - 1))) >> LEVEL_SHIFT; }

__device__ __forceinline__ int faded(int pump, int position, int rate, int lag) {
  const int share = WALL - position_product(lag, position_product(position, position));
  return pump - (position_product(pump >> POSITION_BITS, share) * rate >> (RATE_BITS - POSITION_BITS));
}

// A block for each trajectory. One that has made all its steps changes no level any more.
ENTRY_POINT(move_particles, BLOCK)(
    int step, int width, i64 softening, int field_limit, int force_shift, const int* pull, const int* mode,
    const Bifurcation* schedules, const int* local, int* positions, int* velocities, int* pumps, i8* changes,
    int* displacements) {
  const Bifurcation schedule = schedules[blockIdx.x];
  const i64 first = i64(blockIdx.x) * width;
  if (step >= schedule.sweeps) {
    for (int vertex = threadIdx.x; vertex < width; vertex += BLOCK) changes[first + vertex] = 0;
    return;
  }
  const int rate = (1 << RATE_BITS) / (schedule.sweeps - step);
  const int relief = int(min(max(displacements[blockIdx.x] * softening >> 32, -MAX_RELIEF), MAX_RELIEF));
  __syncthreads();  // every thread has read the displacement

  int along = 0;
  for (int vertex = threadIdx.x; vertex < width; vertex += BLOCK) {
    const i64 at = first + vertex;
    const int position = positions[at];
    const int pump = faded(pumps[at], position, rate, schedule.lag);
    const int force = clipped((mode[vertex] * relief >> MODE_BITS) - local[at], field_limit) * pull[vertex] >> force_shift;
    const int velocity = velocities[at] + force - position_product(pump >> POSITION_BITS, position);
    const int walled = clipped(position + velocity, WALL);
    const int change = level(walled) - level(position);
    along += change * mode[vertex];
    pumps[at] = pump;
    positions[at] = walled;
    velocities[at] = walled == position + velocity ? velocity : 0;
    changes[at] = i8(change);
  }
  along = int(warp_sum(along));
  if (threadIdx.x % WARP == 0) atomicAdd(displacements + blockIdx.x, along);
}
