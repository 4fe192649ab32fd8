// Tabu search on a dense graph: a block for each trajectory. A thread owns every 256th group of four
// vertices, so one pass applies a matrix row, releases what is due and finds the next move, with one barrier.

template <class T> struct __align__(4 * sizeof(T)) Quad {
  T at[4];
};

enum Flag { SIDE = 1, TABU = 2, BEST_SIDE = 4 };

// The largest gain wins, then the least distance from the offset. The lowest bit carries the vertex's side.
struct Bid {
  int gain, nearness;
};

constexpr int BID_BYTES = 2 * (BLOCK / WARP) * sizeof(Bid);  // two rounds of them, at the start of shared memory

// A trajectory's state, in one stretch of memory. gpu_layout.py computes the same size.
struct Vertices {
  int quads;
  Quad<int>* gain;
  Quad<u16>* due;  // the move at which a tabu vertex is free, modulo 65536, which exceeds every tenure
  Quad<u8>* flags;

  __device__ __forceinline__ Vertices(u8* state, int size) : quads(8 * words_for(size)) {
    gain = reinterpret_cast<Quad<int>*>(state);
    due = reinterpret_cast<Quad<u16>*>(gain + quads);
    flags = reinterpret_cast<Quad<u8>*>(due + quads);
  }
};

// The move that a pass applies. A pass with `vertex` -1 only finds the next move.
struct Move {
  int vertex, side, until;
  bool is_best;
};

__device__ __forceinline__ Bid better(Bid a, Bid b) {
  return b.gain > a.gain || (b.gain == a.gain && b.nearness > a.nearness) ? b : a;
}

__device__ __forceinline__ Bid block_best(Bid own, int round) {
  Bid* bids = reinterpret_cast<Bid*>(shared_bytes) + (round & 1) * (BLOCK / WARP);
  const int gain = warp_max(own.gain), nearness = warp_max(own.gain == gain ? own.nearness : -1);
  if (threadIdx.x % WARP == 0) bids[threadIdx.x / WARP] = {gain, nearness};
  __syncthreads();  // every warp has bid
  Bid best = bids[0];
#pragma unroll
  for (int warp = 1; warp < BLOCK / WARP; warp++) best = better(best, bids[warp]);
  return best;
}

template <class Weight>
__device__ __forceinline__ Bid flip_and_choose(Vertices& state, const Weight* matrix, int size, Move move,
                                               const Progress& at, int offset) {
  const auto* row = reinterpret_cast<const Quad<Weight>*>(matrix) + i64(max(move.vertex, 0)) * state.quads;
  const int factor = move.vertex < 0 ? 0 : 2, aspiration = int(min(at.best_score - at.score, i64(NEVER)));
  Bid best = {-NEVER, 0};
  for (int quad = threadIdx.x; quad < state.quads; quad += BLOCK) {
    const Quad<Weight> weight = row[quad];
    Quad<int> gain = state.gain[quad];
    Quad<u16> due = state.due[quad];
    Quad<u8> flags = state.flags[quad];
#pragma unroll
    for (int k = 0; k < 4; k++) {
      const int vertex = 4 * quad + k;
      int flag = flags.at[k];
      gain.at[k] += ((flag & SIDE) == move.side ? factor : -factor) * weight.at[k];
      if (vertex == move.vertex) {
        gain.at[k] = -gain.at[k];
        state.due[quad].at[k] = due.at[k] = u16(move.until);
        flag = (flag ^ SIDE) | TABU;
      }
      if (due.at[k] == u16(at.moves)) flag &= ~TABU;
      if (move.is_best) flag = (flag & ~BEST_SIDE) | (flag & SIDE) * BEST_SIDE;
      flags.at[k] = u8(flag);
      const int distance = vertex >= offset ? vertex - offset : vertex - offset + size;
      if (vertex < size && (!(flag & TABU) || gain.at[k] > aspiration))
        best = better(best, {gain.at[k], 2 * (size - distance) + (flag & SIDE)});
    }
    state.gain[quad] = gain;
    state.flags[quad] = flags;
  }
  return best;
}

// A thread for each quad, so a large problem takes many blocks for each trajectory.
template <class Weight>
__device__ __forceinline__ void begin_dense(int quad, int size, const Weight* matrix, const int* field,
                                            const u32* side, u8* bytes, u16* flip_frequency, Progress* at) {
  Vertices state(bytes, size);
  i64 share = 0;
  if (quad < state.quads) {
    int on_zero[4] = {}, on_one[4] = {};
    for (int other = 0; other < size; other++) {  // down a column, which is the row too and coalesces
      const Quad<Weight> weight = reinterpret_cast<const Quad<Weight>*>(matrix)[i64(other) * state.quads + quad];
      const int is_one = bit(side, other);
#pragma unroll
      for (int k = 0; k < 4; k++) {
        on_one[k] += is_one * weight.at[k];
        on_zero[k] += (1 - is_one) * weight.at[k];
      }
    }
#pragma unroll
    for (int k = 0; k < 4; k++) {
      const int vertex = 4 * quad + k, own = bit(side, vertex);
      if (vertex < size) {
        on_zero[k] += field[vertex];
        flip_frequency[vertex] = 0;
      }
      state.gain[quad].at[k] = own ? on_one[k] - on_zero[k] : on_zero[k] - on_one[k];
      state.due[quad].at[k] = 0;
      state.flags[quad].at[k] = u8(own * (SIDE | BEST_SIDE));
      share += own * on_zero[k];
    }
  }
  add_to_first_score(at, share);
}

// At most `budget` more moves. `best` and `*progress` are up to date when it returns.
template <class Weight, bool IN_SHARED>
__device__ __forceinline__ void search_dense(int budget, int size, int bytes, const Weight* matrix, Rule rule,
                                             u8* saved, u32* best, u16* flip_frequency, Progress* progress) {
  Progress at = *progress;
  if (!is_searching(rule, at)) return;
  u8* live = IN_SHARED ? shared_bytes + BID_BYTES : saved;
  if (IN_SHARED) copy_state(live, saved, bytes);
  Vertices state(live, size);
  for (Move move = {-1, 0, 0, false};; budget--) {
    const u64 bits = draw(rule.key, at.moves);
    const int offset = low_below(bits, size);
    const Bid bid = block_best(flip_and_choose(state, matrix, size, move, at, offset), at.moves);
    if (budget == 0 || !is_searching(rule, at)) break;
    const int ahead = offset + size - bid.nearness / 2;
    move.vertex = ahead < size ? ahead : ahead - size;
    move.side = 1 - (bid.nearness & SIDE);
    move.is_best = advance(at, bid.gain);
    move.until = at.moves + tenure(rule, bits);
    if (threadIdx.x == 0) count_flip(flip_frequency + move.vertex);
  }
  const u8* flags = reinterpret_cast<const u8*>(state.flags);
  for (int vertex = threadIdx.x; vertex < 4 * state.quads; vertex += BLOCK) {
    const u32 word = __ballot_sync(ALL_LANES, flags[vertex] & BEST_SIDE);
    if (vertex % WARP == 0) best[vertex / WARP] = word;
  }
  if (IN_SHARED) copy_state(saved, live, bytes);
  if (threadIdx.x == 0) *progress = at;
}

#define SEARCH_DENSE(NAME, Weight, IN_SHARED)                                                                   \
  ENTRY_POINT(NAME, BLOCK)(                                                                                     \
      int budget, int size, int bytes, const Weight* matrix, const Rule* rules, u8* states, u32* sides,         \
      u16* flip_frequencies, Progress* progress) {                                                              \
    const i64 row = blockIdx.x;                                                                                 \
    search_dense<Weight, IN_SHARED>(budget, size, bytes, matrix, rules[row], states + row * bytes,              \
                                    sides + row * words_for(size), flip_frequencies + row * size,               \
                                    progress + row);                                                            \
  }

#define DENSE(BITS, Weight)                                                                                     \
  ENTRY_POINT(begin_dense##BITS, BLOCK)(                                                                        \
      int first, int size, int bytes, const Weight* matrix, const int* field, u8* states,                       \
      const u32* sides, u16* flip_frequencies, Progress* progress) {                                            \
    const int block = first + blockIdx.x, slices = (size + 4 * BLOCK - 1) / (4 * BLOCK);                        \
    const i64 row = block / slices;                                                                             \
    begin_dense(block % slices * BLOCK + threadIdx.x, size, matrix, field, sides + row * words_for(size),       \
                states + row * bytes, flip_frequencies + row * size, progress + row);                           \
  }                                                                                                             \
  SEARCH_DENSE(search_dense##BITS##_shared, Weight, true)                                                       \
  SEARCH_DENSE(search_dense##BITS##_global, Weight, false)

DENSE(8, i8)
DENSE(32, int)
