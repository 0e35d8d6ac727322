#pragma once

#include <vector>

#include "esphome/core/preferences.h"
#include "tag.h"

namespace esphome::redbee {

constexpr int PINS = 4;

// Wiring is what the gateway has set the pins to be.
struct Wiring {
  struct Pin {
    bool driven;  // an output floats without it
    bool active_high;
    bool tags;  // a stored tag pulses this output. In a lockdown none has it
    bool exit;  // this input is an exit button, or this output is what such a button pulses
    uint16_t pulse_ms;
  };
  uint64_t token;  // the gateway's name for this content
  std::array<Pin, PINS> pins;
};

// Memory is what lasts through a power cut. A change holds at once, but its token is 0 unless the flash has it.
class Memory {
 public:
  static constexpr size_t PAGE_TAGS = 20;  // a host build stores at most 255 bytes under a key
  static constexpr size_t PAGES = 10;
  static constexpr size_t CAPACITY = PAGE_TAGS * PAGES;

  void load();

  const Wiring &wiring() const { return this->wiring_; }
  void set_wiring(const Wiring &wiring);

  bool lists(const Tag &tag) const;
  uint64_t list_token() const { return this->list_token_; }
  void set_list(uint64_t token, std::vector<Tag> tags);

 protected:
  using Page = std::array<Tag, PAGE_TAGS>;
  struct Cover {
    uint64_t token;
    uint32_t count;
    uint32_t sum;  // of the tags, so that a list that was half written counts as empty
  };

  Wiring wiring_{};
  std::vector<Tag> list_;
  uint64_t list_token_{};

  ESPPreferenceObject wiring_record_;
  ESPPreferenceObject cover_record_;
  std::array<ESPPreferenceObject, PAGES> page_records_;
};

}  // namespace esphome::redbee
