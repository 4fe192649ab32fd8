// Tabu search on a polynomial: a block for each trajectory. Shared memory is one u64.

// Adds a term's part to the fields of its variables, or takes it out.
template <class Value>
__device__ __forceinline__ void add_to_fields(const Polynomial& terms, int term, int sign, Value value, int* field) {
  u32 unused;
  const int count = terms.false_count(term, value, -1, unused);
  if (term >= terms.parities && count > 1) return;
  for (u32 at = terms.offsets[term]; at < terms.offsets[term + 1]; at++) {
    const u32 literal = terms.literals[at];
    const int pull = terms.pull(term, count - (value(literal >> 1) ^ (literal & 1) ^ 1), literal);
    if (pull) atomicAdd(field + (literal >> 1), sign * pull * terms.weights[term]);
  }
}

// The largest of what the threads offer, or with IS_SUM their sum.
template <bool IS_SUM> __device__ __forceinline__ u64 combined_in_block(u64 own) {
  u64* all = reinterpret_cast<u64*>(shared_bytes);
  __syncthreads();
  if (threadIdx.x == 0) *all = 0;
  __syncthreads();
  if (own) IS_SUM ? atomicAdd(all, own) : atomicMax(all, own);
  __syncthreads();
  return *all;
}

// A trajectory that has made no move yet begins from its row of `sides`, which then holds its best.
ENTRY_POINT(search_polynomial, BLOCK, 4)(
    int budget, POLYNOMIAL_PARAMETERS, const Rule* rules, u8* currents, int* fields, int* expiries, u8* sides,
    Progress* progress) {
  const Polynomial terms = POLYNOMIAL;
  const Rule rule = rules[blockIdx.x];
  const i64 row = i64(blockIdx.x) * size;
  u8 *side = currents + row, *best = sides + row;
  int *field = fields + row, *expiry = expiries + row;
  const auto value = [=](u32 variable) { return int(side[variable]); };
  Progress at = progress[blockIdx.x];
  if (!at.moves) {
    for (int variable = threadIdx.x; variable < size; variable += BLOCK)
      side[variable] = best[variable], field[variable] = expiry[variable] = 0;
    __syncthreads();
    for (int term = threadIdx.x; term < count; term += BLOCK) add_to_fields(terms, term, 1, value, field);
    at.score = at.best_score = i64(combined_in_block<true>(u64(terms.score<1>(threadIdx.x, BLOCK, value))));
  }
  for (; budget && is_searching(rule, at); budget--) {
    // A key is the gain, and then the nearness to `offset`, which settles ties.
    const u64 bits = draw(rule.key, at.moves);
    const int offset = low_below(bits, size);
    u64 key = 0;
    for (int variable = threadIdx.x; variable < size; variable += BLOCK) {
      const int gain = side[variable] ? -field[variable] : field[variable];
      const u64 own = u64(gain + (1 << 30)) << 32 | u32(size - 1 - (variable - offset + size) % size);
      if ((expiry[variable] <= at.moves || at.score + gain > at.best_score) && own > key) key = own;
    }
    key = combined_in_block<false>(key);
    const int chosen = (offset + size - 1 - int(u32(key))) % size;
    const bool is_best = advance(at, int(key >> 32) - (1 << 30));
    for (int sign = -1; sign < 2; sign += 2) {
      for (u32 index = begins[chosen] + threadIdx.x; index < begins[chosen + 1]; index += BLOCK)
        add_to_fields(terms, listed[index], sign, value, field);
      __syncthreads();
      if (threadIdx.x == 0 && sign < 0) side[chosen] ^= 1, expiry[chosen] = at.moves + tenure(rule, bits);
      __syncthreads();
    }
    for (int variable = threadIdx.x; is_best && variable < size; variable += BLOCK) best[variable] = side[variable];
  }
  __syncthreads();
  if (threadIdx.x == 0) progress[blockIdx.x] = at;
}
