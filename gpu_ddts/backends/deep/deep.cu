// The deep anneal: a thread for each vertex of a colour. Flips reach the neighbours' cached fields by atomic
// additions, whose order does not matter. A step is one colour of one sweep, and sweep -1 fills in the fields.
// With one block for each trajectory a launch runs many steps; with `groups` blocks for each, only one.

struct DeepGraph {
  const u32 *offsets, *neighbours;
  const int* weights;
};

__device__ __forceinline__ bool decide(const Sweep& sweep, const u16* noise, int position, int shift, int gain) {
  const int block = position / 64;
  return gain >= -(noise[sweep.noise_offset(block) + position % 64] * sweep.heat(block) >> shift);
}

__device__ __forceinline__ void spread(const DeepGraph& graph, int* fields, int position, int side) {
  for (u32 edge = graph.offsets[position]; edge < graph.offsets[position + 1]; edge++)
    atomicAdd(fields + graph.neighbours[edge], side ? -graph.weights[edge] : graph.weights[edge]);
}

extern "C" __global__ void __launch_bounds__(BLOCK, 1)
anneal_deep(i64 first_step, int steps, int groups, int rungs, int colour_count, const Schedule* schedules,
            const u32* colours, const u32* offsets, const u32* neighbours, const int* weights, const u32* live,
            const int* shifts, const int* ladder, const u16* noise, u32* words, int* fields) {
  const int row = blockIdx.x / groups, blocks = colours[colour_count];
  const Schedule schedule = schedules[row];
  words += i64(row) * 2 * blocks;
  fields += i64(row) * 64 * blocks;
  for (i64 step = first_step; step < first_step + steps; step++) {
    const int number = int(step / colour_count) - 1, colour = int(step % colour_count);
    if (number >= schedule.sweeps) return;
    const Sweep sweep = plan_sweep(schedule, max(number, 0), ladder, rungs, blocks);
    const int first = 64 * colours[colour] + blockIdx.x % groups * BLOCK + threadIdx.x;
    for (int position = first; position < int(64 * colours[colour + 1]); position += groups * BLOCK) {
      const u32 word = words[position / WARP];
      int side = word >> position % WARP & 1;
      bool flips = side;
      if (number >= 0) {
        const int field = *static_cast<volatile int*>(fields + position);
        flips = bit(live, position) && decide(sweep, noise, position, shifts[position / 64], side ? -field : field);
        side ^= flips;
        const u32 flipped = __ballot_sync(ALL_LANES, flips);
        if (position % WARP == 0) words[position / WARP] = word ^ flipped;
      }
      if (flips) spread({offsets, neighbours, weights}, fields, position, side);
    }
    __syncthreads();  // the next colour reads these fields
  }
}
