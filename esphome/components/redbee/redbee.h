#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "esphome/components/api/custom_api_device.h"
#include "esphome/core/component.h"
#include "esphome/core/defines.h"
#include "esphome/core/gpio.h"
#include "field.h"
#include "memory.h"

#ifdef USE_OTA_STATE_LISTENER
#include "esphome/components/ota/ota_backend.h"
#endif

namespace esphome::redbee {

class Words;

// Redbee is a door's end of the gateway. It times every output itself, and opens by its own list
// while the gateway is away. All times are of millis_64(), which never wraps.
class Redbee : public Component,
#ifdef USE_OTA_STATE_LISTENER
               public ota::OTAGlobalStateListener,
#endif
               public api::CustomAPIDevice {
 public:
  Redbee(Component *reader, const char *reads) : reader_(reader), reads_(reads) {}
  void set_output(int number, GPIOPin *gpio) { this->pins_[number - 1] = {.gpio = gpio, .output = true}; }
  void set_input(int number, GPIOPin *gpio) { this->pins_[number - 1] = {.gpio = gpio}; }

  // For the reader's triggers.
  void read_bits(uint8_t count, uint64_t value);
  void uid_arrived(const std::string &uid);
  void uid_left() { this->held_ = {}; }

  float get_setup_priority() const override { return setup_priority::HARDWARE; }
  void setup() override;
  void loop() override;
  void on_shutdown() override { this->idle_all_(); }
#ifdef USE_OTA_STATE_LISTENER
  // An update stops the loop, and with it the timers.
  void on_ota_global_state(ota::OTAState, float, uint8_t, ota::OTAComponent *) override { this->idle_all_(); }
#endif

 protected:
  struct Pin {
    GPIOPin *gpio{};
    bool output{};
    bool high{};
    uint64_t until{};     // when an active output goes idle; 0 while it is idle
    uint64_t moved_at{};  // since when an input has read otherwise, or 0
  };

  // Sight is a tag's read or, with no tag, the exit button's opening the door.
  struct Sight {
    uint64_t at;
    uint64_t serial;  // 0 for a tag's repeats, which are not kept
    Tag tag;
    uint64_t away;
    bool opened;
  };

  // redbee.cpp
  void apply_wiring_(const Wiring &before);
  void drive_(int pin, uint64_t until);
  void idle_all_();
  bool pulse_(bool Wiring::Pin::*cause, uint64_t now);
  void watch_input_(int pin, uint64_t now);
  void watch_exit_(uint64_t now);
  void read_(const Tag &tag);
  void keep_(Sight &sight);
  bool away_(uint64_t now) const;

  // protocol.cpp
  void take_line_(std::string line);
  bool obey_(std::string_view verb, Words &words, uint64_t now);
  bool take_wiring_(Words &words);
  bool take_list_(Words &words);
  void send_about_(uint64_t now);
  void send_state_(uint64_t answers = 0, bool done = false);
  void send_sight_(const Sight &sight, bool missed);
  void send_(const std::string &line);

  Component *reader_;
  const char *reads_;
  std::array<Pin, PINS> pins_{};
  Memory memory_;
  Field field_;

  uint32_t boot_{};
  uint64_t booted_at_{};
  uint64_t session_{};
  uint64_t heard_at_{};  // the gateway's last heartbeat that came in time; 0 before the first

  uint64_t this_pass_{};   // when the loop last began
  uint64_t last_pass_{};   // and the time before that
  uint64_t pressed_at_{};  // a press of the exit button that the gateway has yet to answer
  Tag held_;               // on a reader that tells only of its arriving and leaving
  uint64_t held_read_at_{};

  std::vector<Sight> unheard_;
  uint64_t serial_{};
};

}  // namespace esphome::redbee
