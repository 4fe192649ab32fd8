// Just enough of CUDA to run the product's .cu source on a CPU, with the semantics that matter.
//
// Each thread is a fiber that runs until it meets a warp operation or a barrier. Lanes take their turns in
// a new order each time, and a warp runs all the way to the next __syncthreads before another one starts,
// so code that lacks a barrier reads stale or early values. Shared memory starts as garbage.
// Only barriers order memory, and shuffles do not. So where a block is one warp with little shared memory,
// what a lane writes there stays its own until the next __syncwarp. Blocks of a few warps and next to no shared
// memory run four at a time, in turns, so one that does not wait for another reads early values too.
#pragma once
#include <algorithm>
#include <cstdio>
#include <cstdlib>
#include <cstring>
#include <numeric>
#include <random>
#include <tuple>
#include <vector>
#ifdef __SANITIZE_ADDRESS__
#include <sanitizer/asan_interface.h>
#else
#define ASAN_POISON_MEMORY_REGION(begin, size)
#define ASAN_UNPOISON_MEMORY_REGION(begin, size)
#endif

#define __global__
#define __device__
#define __shared__
#define __forceinline__ inline
#define __launch_bounds__(...)
#define __align__(bytes) __attribute__((aligned(bytes)))

struct Index { unsigned x; };
inline Index threadIdx, blockIdx, blockDim;
constexpr int SHARED_CAPACITY = 256 * 1024;
alignas(16) unsigned char shared_bytes[SHARED_CAPACITY];

namespace emulator {

[[noreturn]] inline void fail(const char* what, int line = 0) {
  std::fprintf(stderr, "%s (block %u, line %d)\n", what, blockIdx.x, line);
  std::_Exit(3);
}

#if defined(__x86_64__) && defined(__linux__)
// swapcontext makes a system call each time, which is twenty times slower than this.
struct Context { void* stack; };
extern "C" void switch_stacks(void** save, void* load);
asm(".text\n.globl switch_stacks\nswitch_stacks:\n"
    "push %rbp\npush %rbx\npush %r12\npush %r13\npush %r14\npush %r15\n"
    "mov %rsp, (%rdi)\nmov %rsi, %rsp\n"
    "pop %r15\npop %r14\npop %r13\npop %r12\npop %rbx\npop %rbp\npop %rax\njmp *%rax\n");
inline void jump(Context& from, Context& to) { switch_stacks(&from.stack, to.stack); }
inline void prepare(Context& context, char* stack, size_t bytes, void (*entry)()) {
  void** top = reinterpret_cast<void**>(stack + bytes) - 2;
  *top = reinterpret_cast<void*>(entry);
  context.stack = top - 6;
}
#else
}
#define _XOPEN_SOURCE 700
#include <ucontext.h>
namespace emulator {
using Context = ucontext_t;
inline void jump(Context& from, Context& to) { swapcontext(&from, &to); }
inline void prepare(Context& context, char* stack, size_t bytes, void (*entry)()) {
  getcontext(&context);
  context.uc_stack.ss_sp = stack;
  context.uc_stack.ss_size = bytes;
  makecontext(&context, entry, 0);
}
#endif

enum Operation { EXIT, SYNC_BLOCK, SYNC_WARP, SHUFFLE, BALLOT, MAX, ADD };

struct Thread {
  Context context;
  Operation operation;
  int site, line, value, source, result;
};

constexpr size_t STACK_BYTES = 64 * 1024 + 320;  // the odd size spreads the stacks over the cache's sets
inline Context scheduler;
inline Thread all_threads[1024];
inline Thread* threads;  // of the block that is running
inline void (*body)();
inline std::mt19937 order;

inline int meet(Operation operation, int site, int line, unsigned mask, int value = 0, int source = 0) {
  if (mask != 0xffffffffu) fail("wrong mask: all 32 lanes take part in every warp operation", line);
  if (source < 0 || source > 31) fail("shuffle from a lane that does not exist", line);
  Thread& self = threads[threadIdx.x];
  self.operation = operation, self.site = site, self.line = line, self.value = value, self.source = source;
  jump(self.context, scheduler);
  return self.result;
}

inline void enter() {
  body();
  meet(EXIT, -1, 0, 0xffffffffu);
}

constexpr int MAX_PRIVATE_BYTES = 1024;
inline int private_bytes;
inline unsigned char published[MAX_PRIVATE_BYTES], copies[32][MAX_PRIVATE_BYTES];

inline void take_turn() {
  std::memcpy(shared_bytes, copies[threadIdx.x % 32], private_bytes);
  jump(scheduler, threads[threadIdx.x].context);
  std::memcpy(copies[threadIdx.x % 32], shared_bytes, private_bytes);
}

inline void share_with_lanes() {
  std::memcpy(published, shared_bytes, private_bytes);
  for (auto& copy : copies) std::memcpy(copy, shared_bytes, private_bytes);
}

inline void publish() {
  if (!private_bytes) return;
  std::memcpy(shared_bytes, published, private_bytes);
  for (auto& copy : copies)
    if (std::memcmp(copy, published, private_bytes))
      for (int i = 0; i < private_bytes; i++)
        if (copy[i] != published[i]) shared_bytes[i] = copy[i];
  share_with_lanes();
}

inline void run_warp(unsigned first) {
  Thread* lanes = threads + first;
  for (;;) {
    const unsigned random = order(), stride = random >> 5 | 1;
    for (unsigned turn = 0; turn < 32; turn++) {
      threadIdx.x = first + (random + turn * stride) % 32;
      take_turn();
    }
    unsigned ballot = 0, sum = 0;
    int most = lanes[0].value;
    for (int lane = 0; lane < 32; lane++) {
      if (lanes[lane].site != lanes[0].site) fail("divergent barrier in a warp", std::max(lanes[lane].line, lanes[0].line));
      ballot |= unsigned(lanes[lane].value != 0) << lane;
      sum += lanes[lane].value;
      most = std::max(most, lanes[lane].value);
    }
    const Operation operation = lanes[0].operation;
    if (operation == SYNC_WARP || operation == SYNC_BLOCK) publish();
    if (operation == EXIT || operation == SYNC_BLOCK) return;
    for (int lane = 0; lane < 32; lane++)
      lanes[lane].result = operation == SHUFFLE ? lanes[lanes[lane].source].value
                           : operation == BALLOT ? int(ballot) : operation == MAX ? most : int(sum);
  }
}

inline std::vector<unsigned> shuffled(unsigned count) {
  std::vector<unsigned> items(count);
  std::iota(items.begin(), items.end(), 0);
  std::shuffle(items.begin(), items.end(), order);
  return items;
}

// A block that has begun. It runs on a fiber of its own.
constexpr int MAX_RESIDENTS = 4, RESIDENT_SHARED = 64;
struct Resident {
  Context context;
  bool has_ended;
};
inline Resident* resident;
inline Context grid_scheduler;
inline int swapped_bytes = -1;  // of shared memory, where blocks take turns
inline char* block_stacks;

// To another block, from a thread or from between two.
inline void give_way() {
  if (swapped_bytes < 0) return;
  const auto own = std::make_tuple(threadIdx, blockIdx, threads, scheduler);
  unsigned char shared[RESIDENT_SHARED];
  std::memcpy(shared, shared_bytes, swapped_bytes);
  jump(resident->context, grid_scheduler);
  std::memcpy(shared_bytes, shared, swapped_bytes);
  std::tie(threadIdx, blockIdx, threads, scheduler) = own;
}

inline void run_block() {
  char* stacks = block_stacks;
  ASAN_UNPOISON_MEMORY_REGION(stacks, blockDim.x * STACK_BYTES);
  for (unsigned thread = 0; thread < blockDim.x; thread++)
    prepare(threads[thread].context, stacks + thread * STACK_BYTES, STACK_BYTES, enter);
  do {
    for (unsigned warp : shuffled(blockDim.x / 32)) run_warp(32 * warp), give_way();
    int count = 0;
    for (unsigned thread = 0; thread < blockDim.x; thread++) {
      if (threads[thread].site != threads[0].site) fail("divergent barrier in a block", std::max(threads[thread].line, threads[0].line));
      count += threads[thread].value != 0;
    }
    for (unsigned thread = 0; thread < blockDim.x; thread++) threads[thread].result = count;
  } while (threads[0].operation != EXIT);
  resident->has_ended = true;
  jump(resident->context, grid_scheduler);
}

inline void run_grid(unsigned blocks, unsigned block_threads, int shared, unsigned seed) {
  static char* stacks = static_cast<char*>(std::aligned_alloc(64, (1024 + MAX_RESIDENTS) * STACK_BYTES));
  constexpr unsigned char GUARD = 0xa5;
  order.seed(seed);
  blockDim.x = block_threads;
  private_bytes = block_threads == 32 && shared <= MAX_PRIVATE_BYTES ? shared : 0;
  std::memset(shared_bytes, GUARD, SHARED_CAPACITY);
  ASAN_POISON_MEMORY_REGION(shared_bytes + shared, SHARED_CAPACITY - shared);
  if (block_threads > 32 && MAX_RESIDENTS * block_threads <= 1024 && shared <= RESIDENT_SHARED) swapped_bytes = shared;
  std::vector<Resident> residents(swapped_bytes < 0 ? 1 : MAX_RESIDENTS, {{}, true});
  std::vector<unsigned> waiting = shuffled(blocks);
  for (unsigned ended = 0; ended < blocks;) {
    const unsigned slot = order() % residents.size();
    resident = &residents[slot];
    if (resident->has_ended) {
      if (waiting.empty()) continue;
      blockIdx.x = waiting.back(), waiting.pop_back(), resident->has_ended = false;
      threads = all_threads + slot * block_threads, block_stacks = stacks + slot * block_threads * STACK_BYTES;
      for (int i = 0; i < shared; i++) shared_bytes[i] = (unsigned char)order();
      share_with_lanes();
      char* own_stack = stacks + (1024 + slot) * STACK_BYTES;
      ASAN_UNPOISON_MEMORY_REGION(own_stack, STACK_BYTES);
      prepare(resident->context, own_stack, STACK_BYTES, run_block);
    }
    jump(grid_scheduler, resident->context);
    ended += resident->has_ended;
  }
  ASAN_UNPOISON_MEMORY_REGION(shared_bytes, SHARED_CAPACITY);
  for (int i = shared; i < SHARED_CAPACITY; i++)
    if (shared_bytes[i] != GUARD) fail("write beyond the shared memory of the launch");
}

}  // namespace emulator

#define MEET(operation, ...) emulator::meet(emulator::operation, __COUNTER__, __LINE__, __VA_ARGS__)
#define __syncthreads() void(MEET(SYNC_BLOCK, 0xffffffffu))
#define __syncthreads_count(predicate) MEET(SYNC_BLOCK, 0xffffffffu, predicate)
#define __syncwarp() void(MEET(SYNC_WARP, 0xffffffffu))
#define __ballot_sync(mask, predicate) unsigned(MEET(BALLOT, mask, predicate))
#define __shfl_sync(mask, value, lane) MEET(SHUFFLE, mask, value, lane)
#define __shfl_xor_sync(mask, value, gap) MEET(SHUFFLE, mask, value, (threadIdx.x % 32) ^ (gap))
#define __threadfence()
#define __nanosleep(nanoseconds) emulator::give_way()
#if __CUDA_ARCH__ >= 800
#define __reduce_max_sync(mask, value) MEET(MAX, mask, value)
#define __reduce_add_sync(mask, value) MEET(ADD, mask, value)
#endif

using std::max;
using std::min;
inline double __dadd_rn(double a, double b) { return a + b; }  // built without contraction, so no FMA
inline double __dmul_rn(double a, double b) { return a * b; }
inline unsigned __byte_perm(unsigned low, unsigned high, unsigned selector) {
  const unsigned long long bytes = (unsigned long long)high << 32 | low;
  unsigned result = 0;
  for (int k = 0; k < 4; k++) result |= unsigned(bytes >> 8 * (selector >> 4 * k & 7) & 255) << 8 * k;
  return result;
}
inline int __dp4a(int left, int right, int sum) {
  for (int k = 0; k < 4; k++) sum += (signed char)(left >> 8 * k) * (signed char)(right >> 8 * k);
  return sum;
}
inline int __popc(unsigned bits) { return __builtin_popcount(bits); }
inline int __ffs(unsigned bits) { return __builtin_ffs(int(bits)); }
inline unsigned __umulhi(unsigned a, unsigned b) { return unsigned((unsigned long long)a * b >> 32); }

// Fibers never interrupt each other, so these are atomic as they stand.
template <class T> T atomicExch(T* at, T value) { std::swap(*at, value); return value; }
template <class T> T atomicAdd(T* at, T value) { return atomicExch(at, T(*at + value)); }
template <class T> T atomicXor(T* at, T value) { return atomicExch(at, T(*at ^ value)); }
template <class T> T atomicMax(T* at, T value) { return atomicExch(at, std::max(*at, value)); }
