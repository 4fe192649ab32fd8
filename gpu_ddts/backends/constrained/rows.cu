// Tabu search under constraints: a block for each trajectory. The threads share out the candidates of a move,
// and the couplings and rows of each flip. Records mirror cpu_reference/constrained/model.py and gpu.py.

constexpr i64 INFEASIBLE = -(1ll << 61), NO_ENERGY = 1ll << 62;
constexpr double PENALTY_RANGE = 1 << 20, NO_VALUE = 1e300;
constexpr int UNIT = 1 << 18, KICKS_REMEMBERED = 16, SHORT_ROW = 8;

enum Ties { RANDOM_TIES, OLDEST, NEWEST, LEAST_KICKED };

struct Style {
  int penalty, inertia, first_weight, weight_limit, ties, broken_tenure, set_tenure, kick;
};

struct Limits {
  i64 low, high, shift, base, safe_low, safe_high;
};

// Of a sparse matrix: the other end of a coupling, a row's member, or a variable's row.
struct Entry {
  i64 index, value;
};

struct RowSizes {
  int variables, rows, free, groups, places, is_permutation, has_objective, has_matrix;
};

struct Variable {
  i64 field, violation_delta;
  int expiry, priority, side, padding;
};

struct RowActivity {
  i64 activity, weight;
};

// Where a search stands. During a launch it is in shared memory, and only thread 0 or an atomic changes it.
struct RowProgress {
  i64 energy, weighted_violation, excess, broken, gained, total_gain, best_score, lowest;
  double penalty, first_penalty;
  int moves, best_at, lowest_at, newest, kicks, has_begun;
};

struct Choice {
  double value;
  i64 rank;
  int move, padding;
};

__device__ __forceinline__ void add(i64* total, i64 change) {
  if (change) atomicAdd(reinterpret_cast<u64*>(total), u64(change));
}

__device__ __forceinline__ Choice better(Choice a, Choice b) {
  return b.value < a.value || (b.value == a.value && b.rank > a.rank) ? b : a;
}

// The value at an index among sorted entries, or 0.
__device__ __forceinline__ i64 look_up(const Entry* entries, u32 low, u32 end, i64 index) {
  for (u32 high = end; low < high;) {
    const u32 middle = (low + high) >> 1;
    if (entries[middle].index < index) low = middle + 1;
    else high = middle;
  }
  return low < end && entries[low].index == index ? entries[low].value : 0;
}

struct RowSearch {
  RowSizes count;
  const i64 *linear, *matrix;
  const u32 *offsets, *row_offsets, *column_offsets, *free, *group_offsets, *grouped;
  const Entry *couplings, *members, *columns;
  const Limits* limits;
  const int *group, *place, *cell;
  const u8* tangled;
  Variable* variables;
  RowActivity* rows;
  int* current;
  RowProgress* at;

  __device__ __forceinline__ i64 violation(i64 row, i64 activity) const {
    return -(-max(max(limits[row].low - activity, activity - limits[row].high), 0ll) >> limits[row].shift);
  }

  __device__ __forceinline__ i64 score() const { return at->broken ? INFEASIBLE - at->excess : -at->energy; }

  __device__ __forceinline__ void add_weight(int row, i64 weight) {
    const i64 activity = rows[row].activity, now = violation(row, activity);
    rows[row].weight += weight;
    add(&at->weighted_violation, weight * now);
    for (u32 entry = row_offsets[row]; entry < row_offsets[row + 1]; entry++) {
      Variable& member = variables[members[entry].index];
      add(&member.violation_delta, weight * (violation(row, activity + members[entry].value * (1 - 2 * member.side)) - now));
    }
  }

  __device__ __forceinline__ void begin(const u8* side, const Style& style) {
    for (int variable = threadIdx.x; variable < count.variables; variable += BLOCK) {
      i64 field = linear[variable];
      for (u32 edge = offsets[variable]; edge < offsets[variable + 1]; edge++)
        field += side[couplings[edge].index] ? couplings[edge].value : 0;
      variables[variable] = {field, 0, 0, 0, side[variable], 0};
      add(&at->energy, side[variable] ? field + linear[variable] : 0);  // twice the energy
      add(&at->total_gain, max(field, -field));
      if (side[variable] && group[variable] >= 0) current[group[variable]] = variable;
    }
    __syncthreads();
    for (int row = threadIdx.x; row < count.rows; row += BLOCK) {
      i64 activity = 0;
      for (u32 entry = row_offsets[row]; entry < row_offsets[row + 1]; entry++)
        activity += side[members[entry].index] ? members[entry].value : 0;
      rows[row] = {activity, 0};
      add_weight(row, style.first_weight * limits[row].base);
      add(&at->excess, limits[row].base * violation(row, activity));
      add(&at->broken, violation(row, activity) != 0);
    }
    __syncthreads();
    if (threadIdx.x == 0) {
      const double scale = double(i64(count.variables) * UNIT * style.first_weight * 16);
      at->energy /= 2;
      at->penalty = at->first_penalty = __dmul_rn(double(at->total_gain + 1) / scale, double(style.penalty));
      at->best_score = score(), at->lowest = NO_ENERGY, at->newest = -1, at->has_begun = 1;
    }
    __syncthreads();
  }

  // For every `stride`th member from `first` on. `variable` has its new side already.
  __device__ __forceinline__ void shift_row(Entry column, int variable, int sign, int first, int stride) {
    const i64 row = column.index, old = rows[row].activity, now = old + sign * column.value;
    if (min(old, now) >= limits[row].safe_low && max(old, now) <= limits[row].safe_high) return;
    const i64 rise = violation(row, now) - violation(row, old);
    for (u32 entry = row_offsets[row] + first; entry < row_offsets[row + 1]; entry += stride) {
      Variable& member = variables[members[entry].index];
      const i64 change = members[entry].value * (1 - 2 * member.side);
      const i64 own = members[entry].index == variable ? -rise : violation(row, now + change) - violation(row, old + change);
      add(&member.violation_delta, rows[row].weight * (own - rise));
    }
  }

  __device__ __forceinline__ void flip(int variable) {
    const int sign = 1 - 2 * variables[variable].side;
    const u32 first = column_offsets[variable], end = column_offsets[variable + 1];
    __syncthreads();
    if (threadIdx.x == 0) at->energy += sign * variables[variable].field, variables[variable].side ^= 1;
    __syncthreads();
    for (u32 edge = offsets[variable] + threadIdx.x; edge < offsets[variable + 1]; edge += BLOCK)
      variables[couplings[edge].index].field += sign * couplings[edge].value;
    for (u32 entry = first; entry < end; entry++) {
      const i64 row = columns[entry].index;
      if (row_offsets[row + 1] - row_offsets[row] > SHORT_ROW) shift_row(columns[entry], variable, sign, threadIdx.x, BLOCK);
      else if (entry % BLOCK == threadIdx.x) shift_row(columns[entry], variable, sign, 0, 1);
    }
    __syncthreads();  // all have read the old activities
    for (u32 entry = first + threadIdx.x; entry < end; entry += BLOCK) {
      const i64 row = columns[entry].index, before = violation(row, rows[row].activity);
      const i64 after = violation(row, rows[row].activity += sign * columns[entry].value);
      add(&at->weighted_violation, rows[row].weight * (after - before));
      add(&at->excess, limits[row].base * (after - before));
      add(&at->broken, (after != 0) - (before != 0));
    }
    __syncthreads();
  }

  __device__ __forceinline__ void raise_weights(const Style& style) {
    for (int row = threadIdx.x; row < count.rows; row += BLOCK)
      if (violation(row, rows[row].activity)) add_weight(row, limits[row].base);
    const bool is_halving = at->gained + at->broken > i64(style.weight_limit) * count.rows;
    __syncthreads();
    if (threadIdx.x == 0) add(&at->gained, at->broken);
    for (int row = threadIdx.x; is_halving && row < count.rows; row += BLOCK) {
      const i64 lost = (rows[row].weight / limits[row].base - style.first_weight + 1) >> 1;
      if (lost) add_weight(row, -lost * limits[row].base);
      add(&at->gained, -lost);
    }
  }

  __device__ __forceinline__ i64 swap_delta(int leaving, int entering) const {
    i64 delta = variables[leaving].violation_delta + variables[entering].violation_delta;
    u32 other = column_offsets[entering];
    for (u32 entry = column_offsets[leaving]; entry < column_offsets[leaving + 1]; entry++) {
      const i64 row = columns[entry].index;
      while (other < column_offsets[entering + 1] && columns[other].index < row) other++;
      if (other == column_offsets[entering + 1] || columns[other].index != row) continue;
      const i64 now = rows[row].activity, out = columns[entry].value, into = columns[other].value;
      const i64 apart = violation(row, now - out) + violation(row, now + into);
      delta += rows[row].weight * (violation(row, now - out + into) + violation(row, now) - apart);
    }
    return delta;
  }

  __device__ __forceinline__ i64 coupling(int first, int second) const {
    if (count.has_matrix) return matrix[i64(first) * count.variables + second];
    return look_up(couplings, offsets[first], offsets[first + 1], second);
  }

  __device__ __forceinline__ Choice bid(u64 bits, int move, int entering, i64 cost, i64 delta, int until) const {
    if (until > at->moves && (cost >= -at->best_score - at->energy || at->weighted_violation + delta != 0)) return {NO_VALUE, 0, -1, 0};
    const u32 mixed = u32((bits | 1) * u64(move) + (bits >> 32)), lot = (mixed ^ mixed >> 15) * 0x2C1B3C6Du;
    const double value = __dadd_rn(double(cost), __dmul_rn(at->penalty, double(delta)));
    return {value, i64(variables[entering].priority) * (1ll << 32) + lot, move, 0};
  }

  __device__ __forceinline__ Choice choose(u64 bits) const {
    Choice best = {NO_VALUE, 0, -1, 0};
    for (int index = threadIdx.x; index < count.free; index += BLOCK) {
      const Variable own = variables[free[index]];
      best = better(best, bid(bits, free[index], free[index], own.field * (1 - 2 * own.side), own.violation_delta, own.expiry));
    }
    for (u32 index = threadIdx.x; !count.is_permutation && index < group_offsets[count.groups]; index += BLOCK) {
      const int to = grouped[index], own = current[group[to]], is_tangled = tangled[group[to]];
      if (to == own || !(count.has_objective || variables[own].violation_delta || is_tangled)) continue;
      const i64 delta = is_tangled ? swap_delta(own, to) : variables[own].violation_delta + variables[to].violation_delta;
      const int until = max(variables[own].expiry, variables[to].expiry);
      best = better(best, bid(bits, to, to, variables[to].field - variables[own].field, delta, until));
    }
    for (int trade = threadIdx.x; count.places && trade < count.groups * count.groups; trade += BLOCK) {
      const int first = trade / count.groups, second = trade % count.groups, own = current[first], theirs = current[second];
      const int to = cell[first * count.places + place[theirs]], back = cell[second * count.places + place[own]];
      if (first >= second || min(to, back) < 0 || to == own) continue;
      const i64 pair = coupling(own, theirs) + coupling(to, back) - coupling(own, back) - coupling(theirs, to);
      const i64 cost = variables[to].field + variables[back].field - variables[own].field - variables[theirs].field;
      const i64 delta = swap_delta(own, back) + swap_delta(theirs, to);
      const int until = min(variables[to].expiry, variables[back].expiry);
      best = better(best, bid(bits, count.variables + trade, to, cost + pair, delta, until));
    }
    Choice* bids = reinterpret_cast<Choice*>(at + 1);
    bids[threadIdx.x] = best;
    __syncthreads();
    for (int other = threadIdx.x + 16; threadIdx.x < 16 && other < BLOCK; other += 16) best = better(best, bids[other]);
    if (threadIdx.x < 16) bids[threadIdx.x] = best;
    __syncthreads();
    for (int other = 0; other < 16; other++) best = better(best, bids[other]);
    return best;
  }

  __device__ __forceinline__ void make(const Style& style, int move, int tenure) {
    int own = -1, theirs = -1, to = move, back = -1;
    if (move >= count.variables) {
      const int first = (move - count.variables) / count.groups, second = (move - count.variables) % count.groups;
      own = current[first], theirs = current[second];
      to = cell[first * count.places + place[theirs]], back = cell[second * count.places + place[own]];
    } else if (group[move] >= 0) {
      own = current[group[move]];
    }
    for (int turn = 0; turn < 4; turn++) {
      const int variable = turn == 0 ? own : turn == 1 ? theirs : turn == 2 ? to : back;
      if (variable < 0) continue;
      flip(variable);
      if (threadIdx.x) continue;
      Variable& flipped = variables[variable];
      const int moves = at->moves + 1;
      flipped.expiry = moves + (flipped.side ? (tenure * style.set_tenure >> 4) + (group[variable] < 0) : tenure);
      if (style.ties == OLDEST || style.ties == NEWEST) flipped.priority = style.ties == NEWEST ? moves : -moves;
      if (group[variable] >= 0) current[group[variable]] = variable;
      if (variable == move && flipped.side) at->newest = move;
    }
  }

  __device__ __forceinline__ void kick(const Style& style) {
    const bool counts = style.ties == LEAST_KICKED, forgets = counts && at->kicks % KICKS_REMEMBERED == 0;
    for (int index = 0; index < count.free; index++) {
      const int variable = free[index];
      const bool is_cleared = variables[variable].side && variable != at->newest;
      if (is_cleared) flip(variable);
      if (threadIdx.x == 0) {
        int& priority = variables[variable].priority;
        priority -= counts && is_cleared;
        priority += forgets && priority < 0;
      }
    }
  }

  __device__ __forceinline__ bool is_searching(const Rule& rule) const {
    const bool is_solved = at->best_score > INFEASIBLE && !count.has_objective;
    return at->moves < rule.move_limit && at->moves - at->best_at < rule.patience && !is_solved;
  }

  __device__ __forceinline__ void advance(const Style& style) {
    at->moves++;
    if (score() > at->best_score) at->best_score = score(), at->best_at = at->moves;
    if (style.inertia) {
      const double changed = __dadd_rn(at->penalty, __dmul_rn(at->penalty / style.inertia, at->broken ? 1.0 : -2.0));
      at->penalty = min(max(changed, at->first_penalty / PENALTY_RANGE), at->first_penalty * PENALTY_RANGE);
    }
    if (!at->broken && at->energy < at->lowest) at->lowest = at->energy, at->lowest_at = at->moves;
    if (style.kick && at->moves - at->lowest_at >= style.kick) at->lowest = NO_ENERGY, at->lowest_at = at->moves, at->kicks++;
  }
};

// At most `budget` more moves. `sides` holds the start until the search has begun, and then its best.
ENTRY_POINT(search_rows, BLOCK, 1)(
    int budget, const RowSizes* sizes, const i64* linear, const i64* matrix, const u32* offsets,
    const u32* row_offsets, const u32* column_offsets, const u32* free, const u32* group_offsets,
    const u32* grouped, const Entry* couplings, const Entry* members, const Entry* columns,
    const Limits* limits, const int* group, const int* place, const int* cell, const u8* tangled,
    const Style* styles, const Rule* rules, Variable* variables, RowActivity* rows, int* currents,
    u8* sides, RowProgress* progress) {
  const RowSizes count = *sizes;
  const i64 own = blockIdx.x;
  RowProgress* at = reinterpret_cast<RowProgress*>(shared_bytes);
  RowSearch search = {count, linear, matrix, offsets, row_offsets, column_offsets, free, group_offsets, grouped,
                      couplings, members, columns, limits, group, place, cell, tangled,
                      variables + own * count.variables, rows + own * count.rows, currents + own * count.groups, at};
  const Rule rule = rules[own];
  const Style style = styles[rule.style];
  u8* best = sides + own * count.variables;
  if (threadIdx.x == 0) *at = progress[own];
  __syncthreads();
  if (!at->has_begun) search.begin(best, style);
  for (; budget > 0 && search.is_searching(rule); budget--) {
    const u64 bits = draw(rule.key, at->moves);
    const int kicks = at->kicks, broken = int(min(at->broken, i64(count.free + count.groups)));
    const Choice choice = search.choose(bits);
    if (choice.move >= 0) search.make(style, choice.move, tenure(rule, bits) + (style.broken_tenure * broken >> 4));
    __syncthreads();
    if (threadIdx.x == 0) search.advance(style);
    __syncthreads();
    for (int variable = threadIdx.x; at->best_at == at->moves && variable < count.variables; variable += BLOCK)
      best[variable] = u8(search.variables[variable].side);
    if (style.weight_limit && at->broken && choice.value >= 0) search.raise_weights(style);
    __syncthreads();
    if (at->kicks != kicks) search.kick(style);
    __syncthreads();
  }
  if (threadIdx.x == 0) progress[own] = *at;
}
