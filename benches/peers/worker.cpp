// Times Eigen and cglm for compare.py. It takes `load` and `time` as src/main.rs does, and is told
// its input by `matrix NUMBERS...` and `pattern NUMBERS...`.

#include <Eigen/Dense>
#include <cglm/cglm.h>

#include <chrono>
#include <cstdint>
#include <cstring>
#include <functional>
#include <iostream>
#include <iterator>
#include <sstream>
#include <vector>

namespace {

// As the Rust worker's buffers, but as aligned as a vector of Eigen's or cglm's matrices would be.
struct Buffer {
  std::vector<float> numbers;
  float *start = nullptr;
  size_t size = 0;

  void fill(const std::vector<float> &pattern, size_t length, size_t offset) {
    numbers.assign(length + 1024, 0.0f);
    start = numbers.data() + (offset - reinterpret_cast<uintptr_t>(numbers.data())) % 4096 / sizeof(float);
    size = length;
    for (size_t i = 0; i < length; i++) start[i] = pattern[i % pattern.size()];
  }
};

std::vector<float> matrix, pattern;
Buffer input, output;
using Work = std::function<void(uint64_t)>;

// The body is inlined, and sees arguments that the compiler knows nothing about.
template <typename Body> Work repeated(size_t count, Body body) {
  return [=](uint64_t times) {
    for (uint64_t i = 0; i < times; i++) {
      float *in = input.start, *out = output.start;
      size_t n = count;
      asm volatile("" : "+r"(in), "+r"(out), "+r"(n) : : "memory");
      body(in, out, n);
    }
  };
}

Work eigen(const std::string &contender, const std::string &operation, size_t count) {
  using namespace Eigen;
  const auto matrices = [](float *numbers) { return reinterpret_cast<Matrix4f *>(numbers); };
  // Which of the two usual forms is faster depends on the size and the flags, so both run.
  if (operation == "points" && contender == "eigen-block")
    return repeated(count, [](float *in, float *out, size_t n) {
      const Affine3f m(Map<Matrix4f>(matrix.data()));
      Map<Matrix3Xf>(out, 3, n).noalias() = m.linear().lazyProduct(Map<Matrix3Xf>(in, 3, n)).colwise() + m.translation();
    });
  if (contender != "eigen") return nullptr;
  if (operation == "points")
    return repeated(count, [](float *in, float *out, size_t n) {
      const Affine3f m(Map<Matrix4f>(matrix.data()));
      for (size_t i = 0; i < n; i++) reinterpret_cast<Vector3f *>(out)[i] = m * reinterpret_cast<Vector3f *>(in)[i];
    });
  if (operation == "multiply")
    return repeated(count, [=](float *in, float *out, size_t n) {
      for (size_t i = 0; i < n; i++) matrices(out)[i].noalias() = matrices(in)[i] * matrices(in)[n + i];
    });
  if (operation == "inverse-unchecked")
    return repeated(count, [=](float *in, float *out, size_t n) {
      for (size_t i = 0; i < n; i++) matrices(out)[i] = matrices(in)[i].inverse();
    });
  if (operation.rfind("inverse", 0) == 0)
    return repeated(count, [=](float *in, float *out, size_t n) {
      for (size_t i = 0; i < n; i++) {
        bool invertible;
        matrices(in)[i].computeInverseWithCheck(matrices(out)[i], invertible, 0.0f);
        if (!invertible) matrices(out)[i].setIdentity();
      }
    });
  return nullptr;
}

// cglm has no checked inverse.
Work cglm(const std::string &operation, size_t count) {
  const auto matrices = [](float *numbers) { return reinterpret_cast<mat4 *>(numbers); };
  if (operation == "points")
    return repeated(count, [](float *in, float *out, size_t n) {
      mat4 m;
      std::memcpy(m, matrix.data(), sizeof m);
      for (size_t i = 0; i < n; i++) glm_mat4_mulv3(m, in + 3 * i, 1.0f, out + 3 * i);
    });
  if (operation == "multiply")
    return repeated(count, [=](float *in, float *out, size_t n) {
      for (size_t i = 0; i < n; i++) glm_mat4_mul(matrices(in)[i], matrices(in)[n + i], matrices(out)[i]);
    });
  if (operation == "inverse-unchecked")
    return repeated(count, [=](float *in, float *out, size_t n) {
      for (size_t i = 0; i < n; i++) glm_mat4_inv(matrices(in)[i], matrices(out)[i]);
    });
  return nullptr;
}

Work load(const std::string &contender, const std::string &operation, size_t count) {
  Work work = contender == "cglm" ? cglm(operation, count) : eigen(contender, operation, count);
  if (!work) return work;
  const size_t width = operation == "points" ? 3 : 16;
  const size_t offset = operation == "points" ? 16 : std::max(alignof(Eigen::Matrix4f), alignof(mat4));
  input.fill(pattern, (operation == "multiply" ? 2 : 1) * width * count, offset);
  output.fill(pattern, width * count, 64 * 40 + offset);
  return work;
}

}  // namespace

int main() {
  Work loaded;
  std::cout.precision(9);
  for (std::string line, request; std::getline(std::cin, line); std::cout << std::endl) {
    std::istringstream words(line);
    words >> request;
    if (request == "matrix" || request == "pattern") {
      (request == "matrix" ? matrix : pattern).assign(std::istream_iterator<float>(words), {});
    } else if (request == "load") {
      std::string contender, operation;
      size_t count = 0;
      words >> contender >> operation >> count;
      if ((loaded = load(contender, operation, count))) {
        loaded(1);
        for (size_t i = 0; i < std::min<size_t>(output.size, 2048); i++) std::cout << output.start[i] << ' ';
      } else {
        std::cout << "none";
      }
    } else if (request == "time" && loaded) {
      uint64_t repeats = 0;
      words >> repeats;
      const auto start = std::chrono::steady_clock::now();
      loaded(repeats);
      std::cout << std::chrono::nanoseconds(std::chrono::steady_clock::now() - start).count();
    } else {
      std::cerr << "unknown request: " << request << '\n';
      return 2;
    }
  }
}
