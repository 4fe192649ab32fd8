// The program around the emulated kernels. Each launch is a process, so a faulty kernel cannot harm its caller.
//   program                                        prints each kernel's parameter types
//   program KERNEL BLOCKS THREADS SHARED SEED      reads the arguments, and writes back the writable buffers
// An argument travels as its length in 8 bytes, then its bytes.
#pragma once
#include <string>
#include <tuple>
#include <type_traits>

namespace emulator {

template <class T> std::string describe() {
  if constexpr (std::is_pointer_v<T>) {
    using Item = std::remove_pointer_t<T>;
    return (std::is_const_v<Item> ? "in:" : "out:") + describe<std::remove_const_t<Item>>();
  } else {
    return (std::is_class_v<T> ? "V" : std::is_floating_point_v<T> ? "f" : std::is_signed_v<T> ? "i" : "u") + std::to_string(sizeof(T));
  }
}

inline std::vector<std::pair<void*, size_t>> buffers, outputs;

template <class T> T receive() {
  unsigned long long bytes;
  if (std::fread(&bytes, 8, 1, stdin) != 1) fail("too few arguments");
  void* data = std::malloc(bytes);  // of the exact size, for the address sanitizer
  if (std::fread(data, 1, bytes, stdin) != bytes) fail("a short argument");
  buffers.emplace_back(data, bytes);
  if constexpr (std::is_pointer_v<T>) {
    if (!std::is_const_v<std::remove_pointer_t<T>>) outputs.emplace_back(data, bytes);
    return static_cast<T>(data);
  } else {
    return *static_cast<T*>(data);
  }
}

template <class... Parameters> void serve(int count, char** words, const char* name, void (*kernel)(Parameters...)) {
  if (count == 1) std::puts((name + ... + (" " + describe<Parameters>())).c_str());
  if (count != 6 || std::strcmp(words[1], name)) return;
  static std::tuple<Parameters...> arguments;
  static void (*chosen)(Parameters...);
  arguments = std::tuple<Parameters...>{receive<Parameters>()...};
  chosen = kernel;
  body = [] { std::apply(chosen, arguments); };
  run_grid(std::atoi(words[2]), std::atoi(words[3]), std::atoi(words[4]), std::atoi(words[5]));
  for (auto [data, bytes] : outputs) std::fwrite(data, 1, bytes, stdout);
}

}  // namespace emulator
