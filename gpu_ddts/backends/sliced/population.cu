// Population annealing. The 16 blocks of a population meet only at a selection, so a launch ends there: it leaves its
// words and scores in global memory, and the next one copies the replicas as it loads them.

constexpr int SURVIVORS = 384, PARTNERS = 4, MAX_SLICED_BLOCK = 1024;

struct Population {
  Schedule schedule;
  int interval, probe;
};

// The rows of an edge, in 16 bits each.
struct __align__(8) ScoredEdge {
  u32 ends;
  int weight;
};

__device__ __forceinline__ int partner_slice(int slice, int number) {
  return (slice + (number == 0 ? 1 : number == 1 ? 3 : number == 2 ? 6 : 11)) % SLICES;
}
__device__ __forceinline__ int turn_of(u64 bits, int number) { return int(bits >> 8 * number) & (WARP - 1); }

__device__ __forceinline__ void begin_slice(u32* words, int size, int slice, u64 key, const u8* choices) {
  for (int row = threadIdx.x; row < size; row += blockDim.x) {
    const u32 first = -u32(choices[row] & 1), second = -u32(choices[row] >> 1);
    words[row] = first ^ ((first ^ second) & u32(draw(key, START_DRAWS + row * SLICES + slice)));
  }
}

// Every warp works out the sources for itself: lane k those of the slice's replica k.
__device__ __forceinline__ void resample(u32* words, int size, int slice, u64 bits, const u32* before,
                                         const int* scores) {
  const int lane = threadIdx.x % WARP, own = scores[slice * WARP + lane];
  int better = 0, best = own, source = PARTNERS;
  for (int replica = 0; replica < REPLICAS; replica++) better += scores[replica] > own;
  for (int number = 0; number < PARTNERS; number++) {
    const int score = scores[partner_slice(slice, number) * WARP + (lane + turn_of(bits, number)) % WARP];
    if (better >= SURVIVORS && score > best) best = score, source = number;
  }
  u32 masks[PARTNERS + 1];
#pragma unroll
  for (int number = 0; number <= PARTNERS; number++) masks[number] = __ballot_sync(ALL_LANES, source == number);
  for (int row = threadIdx.x; row < size; row += blockDim.x) {
    u32 word = before[slice * size + row] & masks[PARTNERS];
#pragma unroll
    for (int number = 0; number < PARTNERS; number++) {
      const u32 other = before[partner_slice(slice, number) * size + row], turn = turn_of(bits, number);
      word |= (other >> turn | other << (-turn & (WARP - 1))) & masks[number];
    }
    words[row] = word;
  }
}

// Each 32 edges in a row have one weight.
__device__ __forceinline__ void fill_scores(const u32* words, const ScoredEdge* edges, int count, int* scores) {
  int score = 0;
#pragma unroll 1
  for (int at = threadIdx.x; at < count; at += blockDim.x) {
    const ScoredEdge edge = edges[at];
    score += edge.weight * count_by_replica(words[edge.ends & 0xffff] ^ words[edge.ends >> 16]);
  }
  atomicAdd(scores + threadIdx.x % WARP, score);
}

// Runs the sweeps from `done` to `end`, and leaves the words in `after`. Then it runs `probe` of the coldest sweep, and
// scores the result. If `resamples`, the launch before it ended at a selection.
#define ANNEAL_SLICED(NAME, WORDS)                                                                                    \
  ENTRY_POINT(NAME, MAX_SLICED_BLOCK, 1)(                                                                             \
      int done, int end, int probe, int begins, int resamples, int size, int rungs, int runs, int colour_count,       \
      int edge_count, const Population* populations, const SlicedColour* colours, const SlicedRow* rows,              \
      const u32* entries, const int* ladder, const u32* thresholds, const ScoredEdge* edges, const u8* choices,       \
      u32* scratch, const u32* before, const int* scores_before, u32* after, int* scores) {                           \
    const int population = blockIdx.x / SLICES, slice = blockIdx.x % SLICES;                                          \
    const Schedule schedule = populations[population].schedule;                                                       \
    const Slice own = {rows, entries, thresholds + 4 * slice, WORDS};                                                 \
    before += i64(population) * SLICES * size, after += i64(blockIdx.x) * size, scores += blockIdx.x * WARP;          \
    if (begins) begin_slice(own.words, size, slice, schedule.key, choices + i64(population) * size);                  \
    else if (resamples)                                                                                               \
      resample(own.words, size, slice, draw(schedule.key, SELECTION_DRAWS + done - 1), before,                        \
               scores_before + population * REPLICAS);                                                                \
    else for (int row = threadIdx.x; row < size; row += blockDim.x) own.words[row] = before[slice * size + row];      \
    if (threadIdx.x < WARP) own.words[size] = scores[threadIdx.x] = 0;                                                \
    for (int number = done; number <= end + probe; number++) {                                                        \
      if (number == end)                                                                                              \
        for (int row = threadIdx.x; row < size; row += blockDim.x) after[row] = own.words[row];                       \
      if (number == done || number == end) __syncthreads();                                                           \
      if (number == end + probe) break;                                                                               \
      const Sweep sweep = plan_sweep(schedule, number < end ? number : schedule.sweeps - 1, ladder, rungs, runs);     \
      for (int colour = 0; colour < colour_count; colour++) {                                                         \
        own.sweep_colour(sweep, colours[colour]);                                                                     \
        __syncthreads(); /* the next colour reads these words */                                                      \
      }                                                                                                               \
    }                                                                                                                 \
    fill_scores(own.words, edges, edge_count, scores);                                                                \
  }

ANNEAL_SLICED(anneal_sliced_shared, reinterpret_cast<u32*>(shared_bytes))
ANNEAL_SLICED(anneal_sliced_global, scratch + i64(blockIdx.x) * (size + 1))

// The best `share` replicas of each population, in order, and of equals the first. A block for each.
// `positions` are the vertices' rows. Shared memory is one int.
ENTRY_POINT(select_replicas, BLOCK, 1)(
    int size, int share, const int* positions, const u32* words, const int* scores, u32* sides, int* best_scores) {
  const int population = blockIdx.x / share, rank = blockIdx.x % share;
  int* chosen = reinterpret_cast<int*>(shared_bytes);
  scores += population * REPLICAS;
  for (int replica = threadIdx.x; replica < REPLICAS; replica += BLOCK) {
    const int own = scores[replica];
    int ahead = 0;
    for (int other = 0; other < REPLICAS; other++) ahead += scores[other] >= own + (other >= replica);
    if (ahead == rank) *chosen = replica, best_scores[blockIdx.x] = own;
  }
  __syncthreads();
  const int replica = *chosen;
  words += i64(population * SLICES + replica / WARP) * size;
  for (int vertex = threadIdx.x; vertex < WARP * words_for(size); vertex += BLOCK) {
    const u32 word = __ballot_sync(ALL_LANES, vertex < size && words[positions[vertex]] >> replica % WARP & 1);
    if (vertex % WARP == 0) sides[i64(blockIdx.x) * words_for(size) + vertex / WARP] = word;
  }
}
