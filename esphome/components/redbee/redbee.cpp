#include "redbee.h"

#include "esphome/core/hal.h"
#include "esphome/core/helpers.h"
#include "esphome/core/log.h"

namespace esphome::redbee {

static const char *const TAG = "redbee";

static constexpr uint64_t AWAY_MS = 5000;       // without a heartbeat
static constexpr uint64_t EXIT_WAIT_MS = 2000;  // as long as the gateway's own answer to a press may take
static constexpr uint64_t DEBOUNCE_MS = 30;
static constexpr uint64_t REPEAT_MS = 100;  // of a held tag
static constexpr uint64_t STALL_MS = 1000;  // of the loop
static constexpr size_t MAX_UNHEARD = 32;

void Redbee::setup() {
  this->booted_at_ = this->this_pass_ = this->last_pass_ = millis_64();
  this->field_.blind_until(this->booted_at_);
  this->memory_.load();
  this->apply_wiring_({});
  for (Pin &pin : this->pins_) {
    if (pin.gpio != nullptr && !pin.output) {
      pin.gpio->setup();
      pin.high = pin.gpio->digital_read();
    }
  }
  this->boot_ = random_uint32();
  this->register_service(&Redbee::take_line_, "redbee", {"line"});
#ifdef USE_OTA_STATE_LISTENER
  ota::get_global_ota_callback()->add_global_state_listener(this);
#endif
}

void Redbee::loop() {
  const uint64_t now = millis_64();
  this->last_pass_ = this->this_pass_;
  this->this_pass_ = now;
  if (now - this->last_pass_ > STALL_MS)
    this->field_.blind_until(now);

  for (int i = 0; i < PINS; i++) {
    const Pin &pin = this->pins_[i];
    if (pin.until != 0 && now >= pin.until) {
      this->drive_(i, 0);
      this->send_state_();
    } else if (pin.gpio != nullptr && !pin.output) {
      this->watch_input_(i, now);
    }
  }
  this->watch_exit_(now);
  if (this->held_.bits != 0 && now >= this->held_read_at_ + REPEAT_MS) {
    this->held_read_at_ = now;
    this->read_(this->held_);
  }
}

// An output floats until the gateway has said which level is idle, since either could open the door.
void Redbee::apply_wiring_(const Wiring &before) {
  for (int i = 0; i < PINS; i++) {
    const Wiring::Pin &was = before.pins[i], &is = this->memory_.wiring().pins[i];
    Pin &pin = this->pins_[i];
    if (!pin.output || (was.driven == is.driven && was.active_high == is.active_high))
      continue;
    if (is.driven) {
      // The level comes first, or the pin would be low for a moment.
      pin.gpio->digital_write(!is.active_high);
      pin.gpio->setup();
      this->drive_(i, 0);
    } else if (was.driven) {
      pin.gpio->digital_write(!was.active_high);
      pin.gpio->pin_mode(gpio::FLAG_INPUT);
      pin.until = 0;
    }
  }
}

// Makes an output active until a moment, or with 0 idle.
void Redbee::drive_(int pin, uint64_t until) {
  Pin &output = this->pins_[pin];
  const bool renewal = output.until != 0 && until != 0;
  output.until = until;
  output.high = (until != 0) == this->memory_.wiring().pins[pin].active_high;
  if (!renewal)
    output.gpio->digital_write(output.high);
}

void Redbee::idle_all_() {
  for (int i = 0; i < PINS; i++) {
    if (this->pins_[i].until != 0) {
      this->drive_(i, 0);
      this->send_state_();
    }
  }
}

// Opens the door without the gateway, and tells whether there was anything to pulse.
bool Redbee::pulse_(bool Wiring::Pin::*cause, uint64_t now) {
  bool pulsed = false;
  for (int i = 0; i < PINS; i++) {
    const Wiring::Pin &wired = this->memory_.wiring().pins[i];
    if (this->pins_[i].output && wired.driven && wired.*cause) {
      this->drive_(i, std::max(this->pins_[i].until, now + wired.pulse_ms));
      pulsed = true;
    }
  }
  return pulsed;
}

void Redbee::watch_input_(int pin, uint64_t now) {
  Pin &input = this->pins_[pin];
  if (input.gpio->digital_read() == input.high) {
    input.moved_at = 0;
    return;
  }
  if (input.moved_at == 0)
    input.moved_at = now;
  if (now < input.moved_at + DEBOUNCE_MS)
    return;
  input.high = !input.high;
  input.moved_at = 0;
  const Wiring::Pin &wired = this->memory_.wiring().pins[pin];
  if (wired.exit && input.high == wired.active_high && this->pressed_at_ == 0)
    this->pressed_at_ = now;
  this->send_state_();
}

// A press is the gateway's to answer, but no one waits at the door for it to count as away.
void Redbee::watch_exit_(uint64_t now) {
  if (this->pressed_at_ == 0)
    return;
  const bool answered = this->heard_at_ > this->pressed_at_;
  const bool expected = this->heard_at_ != 0 && !this->away_(now);
  if (!answered && expected && now <= this->pressed_at_ + EXIT_WAIT_MS)
    return;
  this->pressed_at_ = 0;
  if (!answered && this->pulse_(&Wiring::Pin::exit, now)) {
    Sight sight{.at = now, .serial = 0, .tag = {}, .away = 0, .opened = true};
    this->keep_(sight);
    this->send_sight_(sight, false);
    this->send_state_();
  }
}

bool Redbee::away_(uint64_t now) const { return now >= std::max(this->heard_at_, this->booted_at_) + AWAY_MS; }

void Redbee::read_bits(uint8_t count, uint64_t value) {
  if (count <= 8)  // a keypad's digit, or noise
    return;
  if (count > 64) {
    ESP_LOGW(TAG, "A tag has %u bits, and the reader's component keeps only 64", count);
    return;
  }
  Tag tag{.bits = count};
  value <<= 64 - count;
  for (int i = 0; i < 8; i++)
    tag.data[i] = value >> (56 - 8 * i);
  this->read_(tag);
}

// The uid is as "74-10-37-94".
void Redbee::uid_arrived(const std::string &uid) {
  Tag tag;
  for (size_t i = 0; i < tag.data.size() && 3 * i + 2 <= uid.size(); i++) {
    parse_hex(uid.c_str() + 3 * i, 2, &tag.data[i], 1);
    tag.bits += 8;
  }
  this->held_ = tag;
  this->held_read_at_ = millis_64();
  this->read_(tag);
}

void Redbee::read_(const Tag &tag) {
  const uint64_t now = millis_64();
  // After a stall, the read may have waited in the UART for all of it.
  const bool stalled = now - this->last_pass_ > STALL_MS;
  const uint64_t at = stalled ? this->last_pass_ : now;
  if (stalled)
    this->field_.blind_until(now);

  bool begins;
  Field::Visit &visit = this->field_.see(tag, at, now, begins);
  Sight sight{.at = at, .serial = 0, .tag = tag, .away = visit.away, .opened = false};

  // A tag that has rested there since before the boot or the gateway's going opens nothing.
  const bool waiting = visit.brought && !visit.served && visit.began > this->heard_at_;
  if (waiting && !stalled && this->away_(now) && this->memory_.lists(tag))
    visit.served = sight.opened = this->pulse_(&Wiring::Pin::tags, now);

  if (begins || sight.opened)
    this->keep_(sight);
  this->send_sight_(sight, false);
  if (sight.opened)
    this->send_state_();
}

// Keeps a sight until the gateway has it. Past the limit the oldest goes, but first of those that opened nothing.
void Redbee::keep_(Sight &sight) {
  sight.serial = ++this->serial_;
  if (this->unheard_.size() == MAX_UNHEARD) {
    const auto refused = std::ranges::find(this->unheard_, false, &Sight::opened);
    this->unheard_.erase(refused != this->unheard_.end() ? refused : this->unheard_.begin());
  }
  this->unheard_.push_back(sight);
}

}  // namespace esphome::redbee
