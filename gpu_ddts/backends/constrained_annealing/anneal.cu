// Annealing under constraints: a warp for each trajectory. Its lanes try the next 32 moves on the same solution.
// The first that is accepted is made by all of them, and those after it are tried again. So the moves are those
// of the CPU, where one follows the other.

constexpr int THRESHOLDS = 4096, MAX_FLIPS = 68, PAIR_BITS = 12, DIRECTION_BIT = 20, LENGTH_BIT = 21;
constexpr double LEAST_STRICTNESS = 0.125, MAX_WEIGHT = 1 << 30;

struct RowSchedule {
  u64 key;
  double hot, first_weight, square, rise, strictness;
  i64 sweeps;
  int tick, pairs;
};

struct AnnealSizes {
  int variables, rows, groups, places, units, is_permutation, has_objective, has_matrix;
};

struct WeightedRow {
  i64 activity;
  double weight;
};

// Where an anneal stands. During a launch each lane has a copy, and all copies are equal.
struct AnnealProgress {
  i64 attempt, energy, excess, unsaved, best_score, has_begun;
};

// Each lane has one, in shared memory.
struct Proposal {
  int count, flips[MAX_FLIPS];
};

__device__ __forceinline__ i64 warp_total(i64 value) {
  for (int gap = 16; gap; gap >>= 1) {
    const u32 low = __shfl_xor_sync(ALL_LANES, u32(value), gap);
    const u32 high = __shfl_xor_sync(ALL_LANES, u32(value >> 32), gap);
    value += i64(u64(high) << 32 | low);
  }
  return value;
}

struct RowAnneal {
  AnnealSizes count;
  const i64 *linear, *matrix;
  const u32 *offsets, *row_offsets, *column_offsets, *group_offsets, *grouped, *units;
  const Entry *couplings, *members, *columns;
  const Limits* limits;
  const int *group, *place, *cell, *position, *span;
  const i64* remainder;
  const double *scales, *thresholds;
  RowSchedule schedule;
  u8 *side, *best;
  i64* field;
  WeightedRow* rows;
  int *current, *unsaved;
  AnnealProgress at;

  __device__ __forceinline__ int sign(int variable) const { return 1 - 2 * side[variable]; }
  __device__ __forceinline__ i64 score() const { return at.excess ? INFEASIBLE - at.excess : -at.energy; }

  __device__ __forceinline__ i64 excess(i64 row, i64 activity) const {
    return max(max(limits[row].low - activity, activity - limits[row].high), 0ll);
  }

  __device__ __forceinline__ i64 violation(i64 row, i64 activity) const {
    return limits[row].base * -(-excess(row, activity) >> limits[row].shift);
  }

  __device__ __forceinline__ double row_cost(i64 row, i64 activity) const {
    const double scaled = __dmul_rn(double(excess(row, activity)), scales[row]);
    return __dmul_rn(__dadd_rn(rows[row].weight, __dmul_rn(schedule.square, scaled)), scaled);
  }

  __device__ __forceinline__ bool step_integer(int first, i64 change, Proposal& move) const {
    const int last = first + span[first] - 1;
    const i64 powers = (1ll << (last - first)) - 1;
    i64 old = 0;
    for (int own = first; own < last; own++) old |= i64(side[own]) << (own - first);
    i64 value = old + change;
    if (side[last] ? value < 0 : value > powers) {
      value += side[last] ? remainder[first] : -remainder[first];
      move.flips[move.count++] = last;
    }
    for (int own = first; own < last; own++)
      if ((old ^ value) >> (own - first) & 1) move.flips[move.count++] = own;
    return 0 <= value && value <= powers;
  }

  __device__ __forceinline__ bool trade(int own_group, u64 bits, Proposal& move) const {
    const int other = high_below(bits, count.groups), own = current[own_group], theirs = current[other];
    int to, back;
    if (count.places) {
      to = cell[i64(own_group) * count.places + place[theirs]];
      back = cell[i64(other) * count.places + place[own]];
    } else {
      const u32 to_at = group_offsets[own_group] + position[theirs], back_at = group_offsets[other] + position[own];
      if (to_at >= group_offsets[own_group + 1] || back_at >= group_offsets[other + 1]) return false;
      to = grouped[to_at];
      back = grouped[back_at];
    }
    move.count = 4;
    move.flips[0] = own, move.flips[1] = theirs, move.flips[2] = to, move.flips[3] = back;
    return min(to, back) >= 0 && to != own;
  }

  __device__ __forceinline__ bool move_in_group(int own_group, u64 bits, Proposal& move) const {
    const u32 first = group_offsets[own_group], end = group_offsets[own_group + 1];
    const u32 own = current[own_group], drawn = first + high_below(bits, end - first - 1);
    move.count = 2;
    move.flips[0] = own, move.flips[1] = grouped[drawn + (grouped[drawn] >= own && drawn + 1 < end)];
    return move.flips[0] != move.flips[1];
  }

  __device__ __forceinline__ bool offset(int unit, i64 change, u64 bits, Proposal& move) const {
    const u32 length = column_offsets[unit + 1] - column_offsets[unit];
    if (!length) return true;
    const Entry own = columns[column_offsets[unit] + low_below(bits, length)];
    const u32 first = row_offsets[own.index], entry = first + high_below(bits, row_offsets[own.index + 1] - first);
    const i64 shift = own.value * change;
    const int member = int(members[entry].index), partner = member + min(span[member], 0);
    const int direction = (shift > 0) == (members[entry].value > 0) ? -1 : 1;
    if (partner == unit || group[partner] >= 0) return false;
    if (span[partner] == 1) {
      move.flips[move.count++] = partner;
      return side[partner] == (direction < 0);
    }
    const i64 signed_step = members[entry - (member - partner)].value, step = max(signed_step, -signed_step);
    return step_integer(partner, direction * max((max(shift, -shift) + (step >> 1)) / step, 1ll), move);
  }

  __device__ __forceinline__ bool propose(i64 attempt, u64 bits, Proposal& move) const {
    const int unit = units[attempt % count.units];
    const bool is_pair = int(bits >> PAIR_BITS & 255) < schedule.pairs;
    if (group[unit] >= 0) {
      const bool trades = (is_pair && count.rows) || count.is_permutation;
      return trades ? trade(group[unit], bits, move) : move_in_group(group[unit], bits, move);
    }
    i64 change = sign(unit);
    move.count = span[unit] == 1, move.flips[0] = unit;
    if (span[unit] > 1) {
      change = 1ll << (bits >> LENGTH_BIT & 3 ? 0 : high_below(bits, span[unit]));
      change = bits >> DIRECTION_BIT & 1 ? change : -change;
      if (!step_integer(unit, change, move) || !move.count) return false;
    }
    return !is_pair || offset(unit, change, draw(bits, 1), move);
  }

  __device__ __forceinline__ i64 energy_change(const Proposal& move) const {
    i64 change = 0;
    for (int turn = 0; turn < move.count; turn++) {
      const int variable = move.flips[turn];
      i64 own = field[variable];
      for (int earlier = 0; earlier < turn; earlier++) {
        const int other = move.flips[earlier];
        own += sign(other) * (count.has_matrix ? matrix[i64(variable) * count.variables + other]
                                               : look_up(couplings, offsets[variable], offsets[variable + 1], other));
      }
      change += sign(variable) * own;
    }
    return change;
  }

  // The lanes share the rows, so a flip looks up what those before it would have done to them.
  __device__ __forceinline__ double penalty_change(const Proposal& move) const {
    double change = 0;
    for (int turn = 0; turn < move.count; turn++) {
      const int variable = move.flips[turn];
      for (u32 entry = column_offsets[variable]; entry < column_offsets[variable + 1]; entry++) {
        const i64 row = columns[entry].index;
        i64 activity = rows[row].activity;
        for (int earlier = 0; earlier < turn; earlier++) {
          const int other = move.flips[earlier];
          activity += sign(other) * look_up(columns, column_offsets[other], column_offsets[other + 1], row);
        }
        const double after = row_cost(row, activity + sign(variable) * columns[entry].value);
        change = __dadd_rn(change, __dadd_rn(after, -row_cost(row, activity)));
      }
    }
    return change;
  }

  __device__ __forceinline__ void add_couplings(int variable, int change) {
    for (u32 edge = offsets[variable] + threadIdx.x; edge < offsets[variable + 1]; edge += WARP)
      field[couplings[edge].index] += change * couplings[edge].value;
  }

  __device__ __forceinline__ void flip(int variable) {
    const int change = sign(variable);
    i64 share = 0;
    at.energy += change * field[variable];
    __syncwarp();
    add_couplings(variable, change);
    for (u32 entry = column_offsets[variable] + threadIdx.x; entry < column_offsets[variable + 1]; entry += WARP) {
      const i64 row = columns[entry].index, old = rows[row].activity;
      rows[row].activity = old + change * columns[entry].value;
      share += violation(row, rows[row].activity) - violation(row, old);
    }
    if (threadIdx.x == 0) {
      side[variable] ^= 1;
      if (change > 0 && group[variable] >= 0) current[group[variable]] = variable;
      if (at.unsaved < count.variables) unsaved[at.unsaved] = variable;
    }
    at.unsaved++;
    at.excess += warp_total(share);
    __syncwarp();
  }

  __device__ __forceinline__ void save() {
    for (i64 turn = threadIdx.x; turn < min(at.unsaved, i64(count.variables)); turn += WARP) {
      const i64 variable = at.unsaved > count.variables ? turn : unsaved[turn];
      best[variable] = side[variable];
    }
    at.unsaved = 0, at.best_score = score();
    __syncwarp();
  }

  __device__ __forceinline__ void begin() {
    i64 twice_energy = 0, share = 0;
    for (int variable = threadIdx.x; variable < count.variables; variable += WARP) {
      i64 own = linear[variable];
      for (u32 edge = offsets[variable]; edge < offsets[variable + 1]; edge++)
        own += couplings[edge].value * best[couplings[edge].index];
      field[variable] = own, side[variable] = best[variable];
      twice_energy += (own + linear[variable]) * best[variable];
      if (best[variable] && group[variable] >= 0) current[group[variable]] = variable;
    }
    for (int row = threadIdx.x; row < count.rows; row += WARP) {
      i64 activity = 0;
      for (u32 entry = row_offsets[row]; entry < row_offsets[row + 1]; entry++)
        activity += members[entry].value * best[members[entry].index];
      rows[row] = {activity, schedule.first_weight};
      share += violation(row, activity);
    }
    at.energy = warp_total(twice_energy) / 2;
    at.excess = warp_total(share);
    at.best_score = score(), at.has_begun = 1;
    __syncwarp();
  }

  __device__ __forceinline__ void next_weights(double progress) {
    const double strictness = __dmul_rn(schedule.strictness, __dmul_rn(progress, progress));
    const double odds = 1.0 / __dadd_rn(LEAST_STRICTNESS, strictness);
    for (int row = threadIdx.x; row < count.rows; row += WARP) {
      const double weight = rows[row].weight, most = __dmul_rn(MAX_WEIGHT, schedule.hot);
      const double change = __dmul_rn(schedule.rise, __dadd_rn(schedule.hot, __dmul_rn(0.25, weight)));
      const double next = __dadd_rn(weight, excess(row, rows[row].activity) ? change : -__dmul_rn(change, odds));
      rows[row].weight = next < 0 ? 0.0 : next > most ? most : next;
    }
    __syncwarp();
  }

  // Up to 32 attempts, as far as the first that is accepted or the end of the tick. Says whether it goes on.
  __device__ __forceinline__ bool advance() {
    const i64 attempts = schedule.sweeps * count.units, first = at.attempt / schedule.tick * schedule.tick;
    if (at.attempt >= attempts) return false;
    if (at.attempt == first && !count.has_objective && at.best_score > INFEASIBLE) {
      at.attempt = attempts;
      return false;
    }
    const i64 end = min(first + schedule.tick, attempts), attempt = at.attempt + threadIdx.x;
    const double progress = double(end) / double(attempts), temperature = __dmul_rn(schedule.hot, 1.0 - progress);
    const u64 bits = draw(schedule.key, ANNEAL_DRAWS + attempt);
    Proposal& move = reinterpret_cast<Proposal*>(shared_bytes)[threadIdx.x];
    bool is_accepted = attempt < end && propose(attempt, bits, move);
    if (is_accepted) {
      const double threshold = __dmul_rn(temperature, thresholds[bits % THRESHOLDS]);
      const double room = __dadd_rn(threshold, -double(energy_change(move)));
      is_accepted = (room >= 0 || at.excess) && penalty_change(move) <= room;
    }
    const u32 accepted = __ballot_sync(ALL_LANES, is_accepted);
    at.attempt = min(at.attempt + (accepted ? __ffs(accepted) : WARP), end);
    if (accepted) {
      propose(at.attempt - 1, draw(schedule.key, ANNEAL_DRAWS + at.attempt - 1), move);
      for (int turn = 0; turn < move.count; turn++) flip(move.flips[turn]);
      if (score() > at.best_score) save();
    }
    __syncwarp();
    if (at.attempt == end) next_weights(progress);
    return true;
  }
};

ENTRY_POINT(anneal_rows, WARP, 1)(
    int budget, const AnnealSizes* sizes, const i64* linear, const i64* matrix, const u32* offsets,
    const u32* row_offsets, const u32* column_offsets, const u32* group_offsets, const u32* grouped, const u32* units,
    const Entry* couplings, const Entry* members, const Entry* columns, const Limits* limits, const int* group,
    const int* place, const int* cell, const int* position, const int* span, const i64* remainder,
    const double* scales, const double* thresholds, const RowSchedule* schedules, u8* sides, i64* fields,
    WeightedRow* rows, int* current, int* unsaved, u8* best, AnnealProgress* progress) {
  const AnnealSizes count = *sizes;
  const i64 own = blockIdx.x, first = own * count.variables;
  RowAnneal anneal{count, linear, matrix, offsets, row_offsets, column_offsets, group_offsets, grouped, units,
                   couplings, members, columns, limits, group, place, cell, position, span, remainder, scales,
                   thresholds, schedules[own], sides + first, best + first, fields + first, rows + own * count.rows,
                   current + own * count.groups, unsaved + first, progress[own]};
  if (!anneal.at.has_begun) anneal.begin();
  for (const i64 end = anneal.at.attempt + i64(WARP) * budget; anneal.at.attempt < end && anneal.advance();) {}
  __syncwarp();
  if (threadIdx.x == 0) progress[own] = anneal.at;
}
