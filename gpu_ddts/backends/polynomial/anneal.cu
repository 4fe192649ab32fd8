// Metropolis annealing on a polynomial: a block for each trajectory. Variables of one level share no term, and
// their earlier neighbours all lie in lower levels, so a level at a time equals the CPU's sweep.

constexpr int REPLICA_COUNT = 64, NOISE_BLOCK = 32, NARROWING = 1 << 14;

struct PolynomialSchedule {
  u64 key;
  int sweeps, quench, hot, cold, replicas, interval;

  __device__ __forceinline__ int heat_of(int sweep) const {
    const int slow = sweeps - quench;
    return sweep < slow ? cold + int(i64(hot - cold) * (slow - sweep) / slow) : int(i64(cold) * (sweeps - 1 - sweep) / quench);
  }
  __device__ __forceinline__ Sweep noise_of(int sweep) const {
    const u64 bits = draw(key, ANNEAL_DRAWS + sweep);
    return {nullptr, 0, 0, 0, u32(bits) | 1, u32(bits >> 32)};
  }
};

// `value` tells whether a variable is 1.
struct Polynomial {
  int size, count, parities;
  const u32 *offsets, *literals;
  const int* weights;
  const u32 *begins, *listed;  // each variable's terms

  __device__ __forceinline__ int holds(int term, int false_literals) const {
    return (term < parities ? false_literals & 1 : false_literals) == 0;
  }

  // Without one variable's literal. In an AND, it counts no further than 2.
  template <class Value> __device__ __forceinline__ int false_count(int term, Value value, int without, u32& own) const {
    int found = 0;
    for (u32 at = offsets[term]; at < offsets[term + 1] && (term < parities || found < 2); at++) {
      const u32 literal = literals[at];
      if (int(literal >> 1) == without) own = literal; else found += value(literal >> 1) ^ (literal & 1) ^ 1;
    }
    return found;
  }

  // What a term adds to the field of a literal's variable, for each unit of its weight.
  __device__ __forceinline__ int pull(int term, int others, u32 literal) const {
    return (holds(term, others) - holds(term, others + 1)) * (literal & 1 ? -1 : 1);
  }

  template <int DIVISOR, class Value> __device__ __forceinline__ int gain(int variable, Value value) const {
    int field = 0;
    for (u32 at = begins[variable]; at < begins[variable + 1]; at++) {
      u32 own = 0;
      const int term = listed[at], others = false_count(term, value, variable, own);
      field += weights[term] / DIVISOR * pull(term, others, own);
    }
    return value(variable) ? -field : field;
  }

  // Of every `step`th term.
  template <int DIVISOR, class Value> __device__ __forceinline__ i64 score(int first, int step, Value value) const {
    i64 total = 0;
    u32 unused;
    for (int term = first; term < count; term += step)
      total += weights[term] / DIVISOR * holds(term, false_count(term, value, -1, unused));
    return total;
  }
};

#define POLYNOMIAL_PARAMETERS                                                                                   \
  int size, int count, int parities, const u32 *offsets, const u32 *literals, const int *weights,              \
      const u32 *begins, const u32 *listed
#define POLYNOMIAL Polynomial{size, count, parities, offsets, literals, weights, begins, listed}

// A run that is stopped asks for the last two sweeps by a negative `done`.
__device__ __forceinline__ int first_sweep(const PolynomialSchedule& schedule, int done) {
  return done < 0 ? max(schedule.sweeps - 2, 0) : done;
}

ENTRY_POINT(anneal_lone, BLOCK)(
    int done, int budget, POLYNOMIAL_PARAMETERS, int level_count, const u32* levels, const u32* by_level,
    const u16* noise, const PolynomialSchedule* schedules, u8* sides) {
  const Polynomial terms = POLYNOMIAL;
  const PolynomialSchedule schedule = schedules[blockIdx.x];
  if (schedule.replicas != 1) return;
  u8* side = sides + i64(blockIdx.x) * size;
  const auto value = [=](u32 variable) { return int(side[variable]); };
  const int first = first_sweep(schedule, done);
  for (int number = first; number < min(first + budget, schedule.sweeps); number++) {
    const Sweep sweep = schedule.noise_of(number);
    const int heat = schedule.heat_of(number);
    for (int level = 0; level < level_count; level++) {
      for (u32 at = levels[level] + threadIdx.x; at < levels[level + 1]; at += BLOCK) {
        const int variable = by_level[at];
        const int threshold = noise[sweep.noise_offset(variable / NOISE_BLOCK) + variable % NOISE_BLOCK] * heat;
        side[variable] ^= terms.gain<1>(variable, value) >= -threshold;
      }
      __syncthreads();  // the next level of a lone replica reads this one
    }
  }
}

__device__ __forceinline__ int lane_of(int replica) { return (replica & 12) << 2 | (replica & 3) << 2 | replica >> 4; }

// A replica becomes a copy of the one that is `gap` further on, if that scores more.
__device__ __forceinline__ void select_by_gap(u64* words, int size, i64* scores, int gap) {
  u64 copying = 0;
  for (int replica = 0; replica < REPLICA_COUNT; replica++)
    copying |= u64(scores[(replica + gap) % REPLICA_COUNT] > scores[replica]) << replica;
  const int own = threadIdx.x % REPLICA_COUNT;
  const i64 score = scores[copying >> own & 1 ? (own + gap) % REPLICA_COUNT : own];
  __syncthreads();
  if (threadIdx.x < REPLICA_COUNT) scores[own] = score;
  for (int variable = threadIdx.x; variable < size; variable += BLOCK) {
    const u64 word = words[variable];
    words[variable] = word ^ ((word ^ (word >> gap | word << (REPLICA_COUNT - gap))) & copying);
  }
  __syncthreads();
}

// Two warps take a variable, with a thread for each replica. A trajectory's `state` is its words, the scores of
// its replicas, and the best so far. Shared memory has those scores.
ENTRY_POINT(anneal_replicas, BLOCK)(
    int done, int budget, POLYNOMIAL_PARAMETERS, int level_count, const u32* levels, const u32* by_level,
    const u16* noise, const PolynomialSchedule* schedules, u8* sides, const Rule* rules, u64* state) {
  const Polynomial terms = POLYNOMIAL;
  const PolynomialSchedule schedule = schedules[blockIdx.x];
  if (schedule.replicas == 1) return;
  constexpr int AT_ONCE = BLOCK / REPLICA_COUNT;
  const int replica = threadIdx.x % REPLICA_COUNT, turn = threadIdx.x / REPLICA_COUNT;
  u8* best = sides + i64(blockIdx.x) * size;
  u64* words = state + i64(blockIdx.x) * (size + REPLICA_COUNT + 1);
  u32* halves = reinterpret_cast<u32*>(words) + replica / WARP;
  i64 *saved = reinterpret_cast<i64*>(words + size), *scores = reinterpret_cast<i64*>(shared_bytes);
  const auto value = [=](u32 variable) { return int(halves[2 * variable] >> replica % WARP & 1); };
  const auto add_to_score = [=](i64 share) {
    atomicAdd(reinterpret_cast<u64*>(scores + replica), u64(share));
    __syncthreads();
  };

  i64 best_score = done ? saved[REPLICA_COUNT] : -(1ll << 62);
  if (!turn) scores[replica] = done ? saved[replica] : 0;
  for (int variable = threadIdx.x; !done && variable < size; variable += BLOCK)
    words[variable] = rules[blockIdx.x].start == RANDOM ? draw(schedule.key, START_DRAWS + variable) : -u64(best[variable]);
  __syncthreads();
  add_to_score(done ? 0 : terms.score<NARROWING>(turn, AT_ONCE, value));

  const int first = first_sweep(schedule, done);
  for (int number = first; number < min(first + budget, schedule.sweeps); number++) {
    const Sweep sweep = schedule.noise_of(number);
    const int heat = schedule.heat_of(number) >> 2;
    i64 gained = 0;
    for (int level = 0; level < level_count; level++) {
      for (u32 at = levels[level] + turn; at < levels[level + 1]; at += AT_ONCE) {
        const int variable = by_level[at], gain = terms.gain<NARROWING>(variable, value);
        const bool flips = gain >= -(noise[sweep.noise_offset(variable) + lane_of(replica)] * heat >> 12);
        const u32 half = __ballot_sync(ALL_LANES, value(variable) ^ flips);
        if (replica % WARP == 0) halves[2 * variable] = half;
        gained += flips ? gain : 0;
      }
      __syncthreads();  // the next level of the replicas reads this one
    }
    add_to_score(gained);
    int leader = 0;
    for (int other = 1; other < REPLICA_COUNT; other++) leader = scores[other] > scores[leader] ? other : leader;
    if (scores[leader] > best_score) {
      best_score = scores[leader];
      for (int variable = threadIdx.x; variable < size; variable += BLOCK) best[variable] = words[variable] >> leader & 1;
    }
    __syncthreads();
    if ((number + 1) % schedule.interval == 0)
      select_by_gap(words, size, scores, 1 + low_below(draw(schedule.key, SELECTION_DRAWS + number + 1), REPLICA_COUNT - 1));
  }
  if (!turn) saved[replica] = scores[replica];
  if (threadIdx.x == 0) saved[REPLICA_COUNT] = best_score;
}
