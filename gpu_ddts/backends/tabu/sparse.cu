// Tabu search on a sparse graph: a warp for each trajectory. Vertices lie in tiles of 32, a lane for each.
// A move reads the tiles' maxima, and rewrites the neighbours and those of their tiles whose maxima change.

struct Graph {
  const u32 *offsets, *neighbours;
  const int* weights;
};

// A trajectory's state, in one stretch of memory. gpu_layout.py computes the same size.
template <class Gain> struct Tiles {
  static constexpr int NONE = int(-(1ll << (8 * sizeof(Gain) - 1)));  // below every gain; padding has it
  int count;
  Gain* gain;
  u32 *side, *tabu;            // a bit for each vertex
  int* due;                    // no vertex of the tile becomes free before this move
  Gain *best_any, *best_free;  // of each tile

  __device__ __forceinline__ Tiles(u8* state, int size) : count(words_for(size)) {
    gain = reinterpret_cast<Gain*>(state);
    side = reinterpret_cast<u32*>(gain + WARP * count);
    tabu = side + count;
    due = reinterpret_cast<int*>(tabu + count);
    best_any = reinterpret_cast<Gain*>(due + count);
    best_free = best_any + count;
  }

  __device__ __forceinline__ void refresh(int tile, int lane, u32 tabu_bits) {
    const int own = gain[WARP * tile + lane];
    const int any = warp_max(own), free = warp_max(tabu_bits >> lane & 1 ? NONE : own);
    if (lane == 0) {
      best_any[tile] = Gain(any);
      best_free[tile] = Gain(free);
    }
  }

  __device__ __forceinline__ void release(const int* expiry, int move, int lane) {
    for (int base = 0; base < count; base += WARP) {
      u32 ripe = __ballot_sync(ALL_LANES, base + lane < count && due[base + lane] <= move);
      for (; ripe; ripe &= ripe - 1) {
        const int tile = base + __ffs(ripe) - 1;
        const int until = tabu[tile] >> lane & 1 ? expiry[WARP * tile + lane] : 0;
        const u32 held = __ballot_sync(ALL_LANES, until > move);
        const int next = -warp_max(until > move ? -until : -NEVER);
        refresh(tile, lane, held);
        __syncwarp();
        if (lane == 0) {
          tabu[tile] = held;
          due[tile] = next;
        }
      }
    }
    __syncwarp();  // choose reads what lane 0 wrote
  }

  __device__ __forceinline__ u32 matches(int tile, int lane, int wanted, bool aspiring) const {
    return __ballot_sync(ALL_LANES, gain[WARP * tile + lane] == wanted) & (aspiring ? ALL_LANES : ~tabu[tile]);
  }

  // The largest admissible gain, at the first vertex at or after `offset`, cyclically.
  __device__ __forceinline__ int choose(int offset, i64 aspiration, int lane, int& wanted) const {
    int any = NONE, free = NONE;
    for (int tile = lane; tile < count; tile += WARP) {
      any = max(any, int(best_any[tile]));
      free = max(free, int(best_free[tile]));
    }
    any = warp_max(any);
    const bool aspiring = any > aspiration;  // then every vertex with that gain is admissible
    wanted = aspiring ? any : warp_max(free);
    const Gain* best = aspiring ? best_any : best_free;
    const int home = offset / WARP;
    int tile = home;
    u32 found = matches(tile, lane, wanted, aspiring) & ALL_LANES << offset % WARP;
    for (int base = 0; !found && base < count; base += WARP) {
      const int ahead = home + 1 + base + lane, other = ahead < count ? ahead : ahead - count;
      const u32 holders = __ballot_sync(ALL_LANES, base + lane < count && best[other] == wanted);
      if (holders) {
        tile = __shfl_sync(ALL_LANES, other, __ffs(holders) - 1);
        found = matches(tile, lane, wanted, aspiring);
      }
    }
    return WARP * tile + __ffs(found) - 1;
  }

  __device__ __forceinline__ void flip(const Graph& graph, int vertex, int until, int lane) {
    const int home = vertex / WARP;
    __syncwarp();
    if (lane == 0) {
      gain[vertex] = Gain(-gain[vertex]);
      side[home] ^= 1u << vertex % WARP;
      tabu[home] |= 1u << vertex % WARP;
      due[home] = min(due[home], until);
    }
    __syncwarp();  // every lane reads the new side
    const int own = bit(side, vertex);
    const u32 end = graph.offsets[vertex + 1];
    for (u32 base = graph.offsets[vertex]; base < end; base += WARP) {
      int stale = -1;
      if (base + lane < end) {
        const int neighbour = graph.neighbours[base + lane], weight = graph.weights[base + lane];
        const int before = gain[neighbour], after = before + (bit(side, neighbour) == own ? 2 : -2) * weight;
        const int tile = neighbour / WARP, top = (bit(tabu, neighbour) ? best_any : best_free)[tile];
        gain[neighbour] = Gain(after);
        if (max(before, after) >= top && tile != home) stale = tile;
      }
      __syncwarp();  // a ballot would not order the gains that refresh reads
      for (u32 left = __ballot_sync(ALL_LANES, stale >= 0); left;) {
        const int tile = __shfl_sync(ALL_LANES, stale, __ffs(left) - 1);
        refresh(tile, lane, tabu[tile]);
        left &= __ballot_sync(ALL_LANES, stale != tile);
      }
      __syncwarp();
    }
    refresh(home, lane, tabu[home]);
    __syncwarp();
  }

  __device__ __forceinline__ void keep_best(u32* best, int lane) const {
    for (int tile = lane; tile < count; tile += WARP) best[tile] = side[tile];
  }
};

// A block for each trajectory, a warp for each tile.
template <class Gain>
__device__ __forceinline__ void begin_sparse(int size, Graph graph, const int* field, const u32* side, u8* state,
                                             u16* flip_frequency, Progress* at) {
  Tiles<Gain> tiles(state, size);
  const int lane = threadIdx.x % WARP;
  i64 share = 0;
  for (int tile = threadIdx.x / WARP; tile < tiles.count; tile += BLOCK / WARP) {
    const int vertex = WARP * tile + lane;
    int gain = tiles.NONE;
    if (vertex < size) {
      int on_zero = field[vertex], on_one = 0;
      for (u32 edge = graph.offsets[vertex]; edge < graph.offsets[vertex + 1]; edge++) {
        const int weight = graph.weights[edge], other = bit(side, graph.neighbours[edge]);
        on_one += other ? weight : 0;
        on_zero += other ? 0 : weight;
      }
      gain = bit(side, vertex) ? on_one - on_zero : on_zero - on_one;
      share += bit(side, vertex) ? on_zero : 0;
      flip_frequency[vertex] = 0;
    }
    tiles.gain[vertex] = Gain(gain);
    tiles.refresh(tile, lane, 0);
    if (lane == 0) {
      tiles.side[tile] = side[tile];
      tiles.tabu[tile] = 0;
      tiles.due[tile] = NEVER;
    }
  }
  add_to_first_score(at, share);
}

// At most `budget` more moves. `best` and `*progress` are up to date when it returns.
template <class Gain, bool IN_SHARED>
__device__ __forceinline__ void search_sparse(int budget, int size, int bytes, Graph graph, Rule rule, u8* state,
                                              int* expiry, u32* best, u16* flip_frequency, Progress* progress) {
  Progress at = *progress;
  if (!is_searching(rule, at)) return;
  if (IN_SHARED) copy_state(shared_bytes, state, bytes);
  Tiles<Gain> tiles(IN_SHARED ? shared_bytes : state, size);
  const int lane = threadIdx.x;
  bool at_best = false;  // a run of improving moves is copied once, when it ends
  for (; budget > 0 && is_searching(rule, at); budget--) {
    tiles.release(expiry, at.moves, lane);
    const u64 bits = draw(rule.key, at.moves);
    int gain;
    const int vertex = tiles.choose(low_below(bits, size), at.best_score - at.score, lane, gain);
    if (at_best && gain <= 0) tiles.keep_best(best, lane);
    at_best = advance(at, gain);
    const int until = at.moves + tenure(rule, bits);
    if (lane == 0) {
      expiry[vertex] = until;
      count_flip(flip_frequency + vertex);
    }
    tiles.flip(graph, vertex, until, lane);
  }
  if (at_best) tiles.keep_best(best, lane);
  if (IN_SHARED) copy_state(state, shared_bytes, bytes);
  if (lane == 0) *progress = at;
}

#define SEARCH_SPARSE(NAME, Gain, IN_SHARED)                                                                    \
  ENTRY_POINT(NAME, WARP)(                                                                                      \
      int budget, int size, int bytes, const u32* offsets, const u32* neighbours, const int* weights,           \
      const Rule* rules, int* expiries, u8* states, u32* sides, u16* flip_frequencies, Progress* progress) {    \
    const i64 row = blockIdx.x;                                                                                 \
    search_sparse<Gain, IN_SHARED>(budget, size, bytes, {offsets, neighbours, weights}, rules[row],             \
                                   states + row * bytes, expiries + row * size, sides + row * words_for(size),  \
                                   flip_frequencies + row * size, progress + row);                              \
  }

#define SPARSE(BITS, Gain)                                                                                      \
  ENTRY_POINT(begin_sparse##BITS, BLOCK)(                                                                       \
      int first, int size, int bytes, const u32* offsets, const u32* neighbours,                                \
      const int* weights, const int* field, u8* states, const u32* sides, u16* flip_frequencies,                \
      Progress* progress) {                                                                                     \
    const i64 row = first + blockIdx.x;                                                                         \
    begin_sparse<Gain>(size, {offsets, neighbours, weights}, field, sides + row * words_for(size),              \
                       states + row * bytes, flip_frequencies + row * size, progress + row);                    \
  }                                                                                                             \
  SEARCH_SPARSE(search_sparse##BITS##_shared, Gain, true)                                                       \
  SEARCH_SPARSE(search_sparse##BITS##_global, Gain, false)

SPARSE(8, i8)
SPARSE(16, i16)
SPARSE(32, int)
