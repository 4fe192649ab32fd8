// The exact scores of the 64 lanes of each word, and the selection in which the worst give way to copies of the best.
// Each word has `parts` blocks, and a last vertex for the reference.

constexpr int COPIED = 16;

// A thread adds up one lane's share of the cut edges. The host zeroes the scores.
ENTRY_POINT(score_lanes, BLOCK)(
    int parts, int size, int edge_count, const int* tails, const int* heads, const i64* weights, const u64* words,
    i64* scores) {
  const int word = blockIdx.x / parts, lane = threadIdx.x % LANES, streams = BLOCK / LANES;
  words += i64(word) * (size + 1);
  i64 share = 0;
  for (int edge = blockIdx.x % parts * streams + threadIdx.x / LANES; edge < edge_count; edge += parts * streams)
    if ((words[tails[edge]] ^ words[heads[edge]]) >> lane & 1) share += weights[edge];
  atomicAdd(reinterpret_cast<u64*>(scores + word * LANES + lane), u64(share));
}

// It follows the sweep `number`. Each block ranks the lanes for itself, in shared memory of an int for each lane.
ENTRY_POINT(select_lanes, BLOCK)(
    int parts, int size, int number, const LaneSchedule* schedules, const i64* scores, u64* words) {
  const int word = blockIdx.x / parts;
  int* ranking = reinterpret_cast<int*>(shared_bytes);
  scores += word * LANES;
  words += i64(word) * (size + 1);
  if (threadIdx.x < LANES) {
    const int lane = threadIdx.x;
    int rank = 0;
    for (int other = 0; other < LANES; other++) rank += scores[other] + (other < lane) > scores[lane];
    ranking[rank] = lane;
  }
  __syncthreads();  // every thread reads the ranking
  int sources[REPLACED], targets[REPLACED];
#pragma unroll
  for (int replaced = 0; replaced < REPLACED; replaced++) {
    sources[replaced] = ranking[low_below(selection_draw(schedules[word].key, number, replaced), COPIED)];
    targets[replaced] = ranking[LANES - 1 - replaced];
  }
  for (int vertex = blockIdx.x % parts * BLOCK + threadIdx.x; vertex < size; vertex += parts * BLOCK) {
    u64 bits = words[vertex];
#pragma unroll
    for (int replaced = 0; replaced < REPLACED; replaced++)
      bits ^= ((bits >> sources[replaced] ^ bits >> targets[replaced]) & 1) << targets[replaced];
    words[vertex] = bits;
  }
}
