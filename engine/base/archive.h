#pragma once

#include <bit>
#include <cstdint>
#include <cstring>
#include <span>
#include <string>
#include <string_view>
#include <type_traits>
#include <utility>

namespace wolff::internal {

// Writes a checkpoint or reads one, through the same calls, so that the two cannot disagree.
// Values are stored as their little-endian bytes, and must have no padding.
class Archive {
  static_assert(std::endian::native == std::endian::little);

 public:
  explicit Archive(std::string* output) : output_(output) {}
  explicit Archive(std::string_view input) : input_(input) {}

  bool reading() const { return output_ == nullptr; }

  template <class T>
  void Span(std::span<T> values) {
    static_assert(std::is_trivially_copyable_v<T>);
    const size_t bytes = values.size_bytes();
    if (!reading()) {
      output_->append(reinterpret_cast<const char*>(values.data()), bytes);
    } else if (Require(bytes <= input_.size()) && bytes > 0) {
      std::memcpy(static_cast<void*>(values.data()), input_.data(), bytes);
      input_.remove_prefix(bytes);
    }
  }

  template <class... T>
  void Values(T&... values) {
    (Span(std::span(&values, 1)), ...);
  }

  // Of a string or a vector: its length, then its values.
  template <class Container>
  void List(Container& values) {
    uint64_t length = values.size();
    Values(length);
    if (reading() && !Require(length <= input_.size() / sizeof(values[0]))) return;
    values.resize(length);
    Span(std::span(values));
  }

  // The length of a vector whose elements the caller then transfers. False if it is above `most`.
  template <class Container>
  bool Length(Container& values, size_t most) {
    uint64_t length = values.size();
    Values(length);
    if (!Require(length <= most)) return false;
    values.resize(length);
    return true;
  }

  // Numbers that must each be from 0 to `most`.
  template <class... T>
  bool Counts(int64_t most, T&... counts) {
    Values(counts...);
    return Require(((counts >= 0 && counts <= most) && ...));
  }

  // Returns whether everything so far has been sound.
  bool Require(bool condition) { return sound_ = sound_ && condition; }
  bool sound() const { return sound_; }
  // When reading: all that is left, which then counts as read.
  std::string_view TakeRest() { return std::exchange(input_, {}); }
  // When reading: what List wrote of a string, without a copy.
  std::string_view TakeList() {
    uint64_t length = 0;
    Values(length);
    if (!Require(length <= input_.size())) return {};
    return std::exchange(input_, input_.substr(length)).substr(0, length);
  }
  bool ReadWhole() const { return sound_ && input_.empty(); }

 private:
  std::string* output_ = nullptr;
  std::string_view input_;
  bool sound_ = true;
};

}  // namespace wolff::internal
