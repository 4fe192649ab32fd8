// The deep anneal: a thread for each vertex of a colour. Flips reach the neighbours' cached fields by atomic
// additions, whose order does not matter. Sweep -1 fills in the fields.
//
// The `groups` blocks of a trajectory draw tickets for chunks of a colour, as the CPU's threads do, and a chunk waits
// for the colours before it. Their tickets are held by blocks that are running, so a launch of many sweeps ends however
// few of its blocks the device holds at once.

constexpr int DRAWN = 0, DONE = 16, TICKET_WORDS = 32;  // a trajectory's counters, a cache line apart

struct DeepGraph {
  const u32 *offsets, *neighbours;
  const int* weights;
};

struct DeepChunk {
  int begin, end;  // positions
  int leader;      // the first chunk of its colour
};

__device__ __forceinline__ bool decide(const Sweep& sweep, const u16* noise, int position, int shift, int gain) {
  const int block = position / 64;
  return gain >= -(noise[sweep.noise_offset(block) + position % 64] * sweep.heat(block) >> shift);
}

__device__ __forceinline__ void spread(const DeepGraph& graph, int* fields, int position, int side) {
  for (u32 edge = graph.offsets[position]; edge < graph.offsets[position + 1]; edge++)
    atomicAdd(fields + graph.neighbours[edge], side ? -graph.weights[edge] : graph.weights[edge]);
}

// Past the multiprocessor's own cache, since another block may have written it.
template <class T> __device__ __forceinline__ T current(const T* at) { return *static_cast<const volatile T*>(at); }

__device__ __forceinline__ void give_way() {
#if __CUDA_ARCH__ >= 700
  __nanosleep(64);
#endif
}

// What a block does next. It has no positions once the launch's tickets have run out.
struct Turn {
  Sweep sweep;
  int number, begin, end;
};

struct Tickets {
  u32* counters;
  const DeepChunk* chunks;
  u32 chunk_count, count;

  // By one thread for its block. It plans the sweep before it waits, while the colour before is still running.
  __device__ __forceinline__ Turn take(const Schedule& schedule, int done, const int* ladder, int rungs,
                                       int positions) const {
    const u32 ticket = atomicAdd(counters + DRAWN, 1u), index = ticket % chunk_count;
    if (ticket >= count) return {};
    const int number = done + int(ticket / chunk_count);
    const DeepChunk chunk = chunks[index];
    const Sweep sweep = plan_sweep(schedule, max(number, 0), ladder, rungs, positions / 64);
    while (current(counters + DONE) < ticket - index + chunk.leader) give_way();
    __threadfence();
    return {sweep, number, chunk.begin, chunk.end};
  }
};

// From packed solutions. `vertices` has each position's, or -1 for padding.
ENTRY_POINT(begin_deep, BLOCK, 1)(
    int groups, int size, int positions, const int* vertices, const int* bias, const u32* sides, u32* words,
    int* fields) {
  const i64 row = blockIdx.x / groups;
  for (int position = blockIdx.x % groups * BLOCK + threadIdx.x; position < positions; position += groups * BLOCK) {
    const int vertex = vertices[position];
    const u32 word = __ballot_sync(ALL_LANES, vertex >= 0 && bit(sides + row * words_for(size), vertex));
    if (position % WARP == 0) words[(row * positions + position) / WARP] = word;
    fields[row * positions + position] = bias[position];
  }
}

// Runs the sweeps from `done` to `end`. The host zeroes the counters. Shared memory is one Turn.
ENTRY_POINT(anneal_deep, BLOCK, 4)(
    int done, int end, int groups, int positions, int rungs, int chunk_count, const Schedule* schedules,
    const DeepChunk* chunks, const u32* offsets, const u32* neighbours, const int* weights, const u32* live,
    const int* shifts, const int* ladder, const u16* noise, u32* counters, u32* words, int* fields) {
  const i64 row = blockIdx.x / groups;
  const Schedule schedule = schedules[row];
  const u32 count = max(min(end, schedule.sweeps) - done, 0) * chunk_count;
  const Tickets tickets = {counters + row * TICKET_WORDS, chunks, u32(chunk_count), count};
  Turn* next = reinterpret_cast<Turn*>(shared_bytes);
  words += row * positions / WARP, fields += row * positions;
  for (;;) {
    if (threadIdx.x == 0) *next = tickets.take(schedule, done, ladder, rungs, positions);
    __syncthreads();
    const Turn turn = *next;
    if (!turn.end) return;
#pragma unroll 1
    for (int position = turn.begin + threadIdx.x; position < turn.end; position += BLOCK) {
      const u32 word = current(words + position / WARP);
      int side = word >> position % WARP & 1;
      bool flips = side;
      if (turn.number >= 0) {
        const int field = current(fields + position);
        const int gain = side ? -field : field;
        flips = bit(live, position) && decide(turn.sweep, noise, position, shifts[position / 64], gain);
        side ^= flips;
        const u32 flipped = __ballot_sync(ALL_LANES, flips);
        if (position % WARP == 0) words[position / WARP] = word ^ flipped;
      }
      if (flips) spread({offsets, neighbours, weights}, fields, position, side);
    }
    __threadfence();
    __syncthreads();  // all of this chunk's flips count as done together
    if (threadIdx.x == 0) atomicAdd(tickets.counters + DONE, 1u);
  }
}

// To packed solutions. `places` has each vertex's position. The host zeroes `twice_scores`.
ENTRY_POINT(finish_deep, BLOCK, 1)(
    int groups, int size, int positions, const int* places, const int* bias, const u32* words, const int* fields,
    u32* sides, i64* twice_scores) {
  const i64 row = blockIdx.x / groups;
  i64 share = 0;
  for (int vertex = blockIdx.x % groups * BLOCK + threadIdx.x; vertex < WARP * words_for(size);
       vertex += groups * BLOCK) {
    const int position = places[min(vertex, size - 1)];
    const bool side = vertex < size && bit(words + row * positions / WARP, position);
    if (side) share += i64(fields[row * positions + position]) + bias[position];
    const u32 word = __ballot_sync(ALL_LANES, side);
    if (vertex % WARP == 0) sides[row * words_for(size) + vertex / WARP] = word;
  }
  atomicAdd(reinterpret_cast<u64*>(twice_scores + row), u64(share));
}
