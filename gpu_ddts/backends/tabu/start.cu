// The first solution of each trajectory: a block for each. Solutions are packed, 32 vertices to a word.

// Shared memory is one int.
ENTRY_POINT(inherit, BLOCK)(int size, const Rule* rules, const u32* elites, u32* sides) {
  const int row = blockIdx.x, words = words_for(size);
  const Rule rule = rules[row];
  const auto solution = [=](int index) { return elites + i64(index) * words; };
  u32 mirror = 0;
  if (rule.start == CROSS && rule.mirror) {
    int *apart = reinterpret_cast<int*>(shared_bytes), own = 0;
    if (threadIdx.x == 0) *apart = 0;
    __syncthreads();
    for (int word = threadIdx.x; word < words; word += BLOCK)
      own += __popc(solution(rule.parent)[word] ^ solution(rule.mate)[word]);
    atomicAdd(apart, own);
    __syncthreads();
    mirror = -u32(2 * *apart > size);
  }
  for (int word = threadIdx.x; word < words; word += BLOCK) {
    const u32 coins = u32(draw(rule.key, START_DRAWS + word));
    u32 side = rule.start == RANDOM ? coins : solution(rule.parent)[word];
    if (rule.start == CROSS) side ^= (side ^ solution(rule.mate)[word] ^ mirror) & coins;
    sides[i64(row) * words + word] = 32 * word + 32 > size ? side & ((1u << (size & 31)) - 1) : side;
  }
}

// Bitonic, into falling order. `count` is a power of two.
__device__ void sort_falling(u64* keys, int count) {
  for (int run = 2; run <= count; run <<= 1) {
    for (int gap = run >> 1; gap; gap >>= 1) {
      __syncthreads();
      for (int pair = threadIdx.x; pair < count / 2; pair += BLOCK) {
        const int low = 2 * pair - (pair & (gap - 1));
        const u64 a = keys[low], b = keys[low + gap];
        if ((a < b) == !(low & run)) {
          keys[low] = b;
          keys[low + gap] = a;
        }
      }
    }
  }
  __syncthreads();
}

__device__ __forceinline__ int draw_rank(u64 bits, const u32* distribution, int size) {
  const u32 point = low_below(bits, distribution[size - 1]);
  int low = 0, high = size - 1;
  while (low < high) {
    const int middle = (low + high) / 2;
    if (distribution[middle] > point) high = middle; else low = middle + 1;
  }
  return low;
}

// The rank-based perturbation of DDTS. `scratch` has `padded` keys for each block; shared memory one int.
ENTRY_POINT(perturb, BLOCK)(
    int first, int size, int padded, int voters, const Rule* rules, const int* elite_frequency,
    const u16* flip_frequencies, const u32* distribution, u64* scratch, u32* sides) {
  const int row = first + blockIdx.x;
  const Rule rule = rules[row];
  if (rule.start != PERTURB) return;
  const u16* flip_frequency = flip_frequencies + i64(row) * size;
  u64* keys = scratch + i64(blockIdx.x) * padded;
  int* most_flips = reinterpret_cast<int*>(shared_bytes);

  if (threadIdx.x == 0) *most_flips = 1;
  __syncthreads();
  int most = 0;
  for (int vertex = threadIdx.x; vertex < size; vertex += BLOCK) most = max(most, int(flip_frequency[vertex]));
  atomicMax(most_flips, most);
  __syncthreads();
  most = *most_flips;

  // A key is the diversity score, then the nearness to `offset`, which settles ties. Padding sorts last.
  const int offset = low_below(draw(rule.key, PERTURB_DRAWS), size);
  for (int distance = threadIdx.x; distance < padded; distance += BLOCK) {
    u64 key = 0;
    if (distance < size) {
      const int vertex = (offset + distance) % size, ones = elite_frequency[vertex];
      const u32 score = 10 * ones * (voters - ones) * most + 3 * voters * voters * (most - flip_frequency[vertex]);
      key = u64(score) << 32 | u32(size - distance);
    }
    keys[distance] = key;
  }
  sort_falling(keys, padded);

  // No more draws at once than flips are missing, so this takes the very ranks that a serial loop would.
  u64 counter = PERTURB_DRAWS + 1;
  for (int missing = rule.flips; missing > 0;) {
    const int draws = min(missing, BLOCK);
    u64 key = 0;
    if (int(threadIdx.x) < draws)
      key = atomicExch(keys + draw_rank(draw(rule.key, counter + threadIdx.x), distribution, size), 0ull);
    if (key) {
      const int vertex = (offset + size - int(u32(key))) % size;
      atomicXor(sides + i64(row) * words_for(size) + (vertex >> 5), 1u << (vertex & 31));
    }
    missing -= __syncthreads_count(key != 0);
    counter += draws;
  }
}
