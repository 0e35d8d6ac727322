#pragma once

#include <array>
#include <cstdint>

namespace esphome::redbee {

// Tag is what the reader read: so many bits, left-justified. Only the gateway knows what they mean.
struct Tag {
  uint8_t bits{};
  std::array<uint8_t, 10> data{};

  bool operator==(const Tag &) const = default;
};

}  // namespace esphome::redbee
