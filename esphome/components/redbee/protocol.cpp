// The gateway calls the action "redbee" with a line, and the device answers with a line in the event
// "esphome.redbee". Numbers are decimal. NOW, AT and BY are milliseconds of the device's clock. A set of
// pins has bit 1 for pin 1, and a TAG is its bits and their hex, as "32:004d7603".
//
//   hello                          changes nothing, and is answered by about
//   SESSION NUMBER BY COMMAND      is obeyed only in the present session, and only until BY
//     claim BOOT                   begins a session, unless a higher one has begun
//     beat SERIAL                  the heartbeat; the gateway has the sights up to this one
//     wire TOKEN (DRIVEN ACTIVE_HIGH TAGS EXIT PULSE_MS)x4
//     list TOKEN TAG...
//     on PIN ACTIVE_HIGH MS        makes an output active for so long
//     keep PIN ACTIVE_HIGH MS      the same, but only if it is active still
//     off PIN
//
//   about VERSION NOW BOOT SESSION QUIET_MS READS OUTPUTS INPUTS CAPACITY MAC NAME
//   state NOW SESSION NUMBER DONE KNOWN_PINS HIGH_PINS WIRE_TOKEN LIST_TOKEN READER_FAILED
//   saw NOW AT SERIAL AWAY_MS OPENED MISSED TAG
//
// A state answers each command with its NUMBER, and tells of each change with 0. A claim is followed by the
// sights that the gateway has missed. TCP delivers after an outage what was sent during it, and an old
// connection's bytes after a new one's: BY and SESSION keep those from doing harm.

#include <charconv>

#include "esphome/core/application.h"
#include "esphome/core/hal.h"
#include "esphome/core/helpers.h"
#include "redbee.h"

namespace esphome::redbee {

// The gateway works only with its own version. The first two words of about never change their meaning.
static constexpr int VERSION = 1;
static constexpr uint64_t MAX_ACTIVE_MS = 8 * 24 * 3600 * 1000;  // a machine's session lasts a week at most

// Words reads a line from left to right. After one bad word, whole() is false.
class Words {
 public:
  explicit Words(std::string_view line) : rest_(line) {}

  bool more() const { return !this->rest_.empty(); }
  bool whole() const { return this->good_ && !this->more(); }

  std::string_view next(char end = ' ') {
    const std::string_view word = this->rest_.substr(0, this->rest_.find(end));
    this->rest_.remove_prefix(std::min(word.size() + 1, this->rest_.size()));
    return word;
  }

  uint64_t number(uint64_t least = 0, uint64_t most = UINT64_MAX, char end = ' ') {
    const std::string_view word = this->next(end);
    uint64_t value = 0;
    const auto read = std::from_chars(word.data(), word.data() + word.size(), value);
    if (read.ec == std::errc() && read.ptr == word.data() + word.size() && value >= least && value <= most)
      return value;
    this->good_ = false;
    return least;
  }

  Tag tag() {
    Tag tag;
    tag.bits = this->number(1, 8 * tag.data.size(), ':');
    const std::string_view hex = this->next();
    const size_t size = (tag.bits + 7) / 8;
    this->good_ &= hex.size() == 2 * size && parse_hex(hex.data(), hex.size(), tag.data.data(), size) == 2 * size;
    return tag;
  }

 protected:
  std::string_view rest_;
  bool good_{true};
};

// Some C libraries' printf has no 64-bit numbers.
static std::string numbers(std::initializer_list<uint64_t> values) {
  std::string text;
  for (uint64_t value : values) {
    char digits[21] = " ";
    text.append(digits, std::to_chars(digits + 1, std::end(digits), value).ptr);
  }
  return text;
}

void Redbee::take_line_(std::string line) {
  const uint64_t now = millis_64();
  if (line == "hello") {
    this->send_about_(now);
    return;
  }
  Words words(line);
  const uint64_t session = words.number(1);
  const uint64_t number = words.number();
  const bool timely = now <= words.number();
  const std::string_view verb = words.next();

  bool done = false;
  if (verb == "claim") {
    done = timely && session >= this->session_ && words.number() == this->boot_ && words.whole();
    if (done)
      this->session_ = session;
  } else if (timely && session == this->session_) {
    done = this->obey_(verb, words, now);
  }
  if (done && verb == "beat")
    this->heard_at_ = now;
  this->send_state_(session == this->session_ ? number : 0, done);
  if (done && verb == "claim") {
    for (const Sight &sight : this->unheard_)
      this->send_sight_(sight, true);
  }
}

bool Redbee::obey_(std::string_view verb, Words &words, uint64_t now) {
  if (verb == "beat") {
    const uint64_t heard = words.number();
    std::erase_if(this->unheard_, [heard](const Sight &sight) { return sight.serial <= heard; });
    return words.whole();
  }
  if (verb == "wire")
    return this->take_wiring_(words);
  if (verb == "list")
    return this->take_list_(words);

  const int pin = words.number(1, PINS) - 1;
  const Wiring::Pin &wired = this->memory_.wiring().pins[pin];
  const bool active = this->pins_[pin].until != 0;
  if (!this->pins_[pin].output || !wired.driven)
    return false;
  if (verb == "off" && words.whole()) {
    if (active)
      this->drive_(pin, 0);
    return true;
  }
  const bool active_high = words.number(0, 1);
  const uint64_t length = words.number(1, MAX_ACTIVE_MS);
  if (!words.whole() || active_high != wired.active_high || !(verb == "on" || (verb == "keep" && active)))
    return false;
  this->drive_(pin, now + length);
  if (wired.exit)
    this->pressed_at_ = 0;
  return true;
}

bool Redbee::take_wiring_(Words &words) {
  Wiring wiring{};
  wiring.token = words.number(1);
  for (Wiring::Pin &pin : wiring.pins) {
    for (bool *flag : {&pin.driven, &pin.active_high, &pin.tags, &pin.exit})
      *flag = words.number(0, 1);
    pin.pulse_ms = words.number(0, UINT16_MAX);
  }
  if (!words.whole())
    return false;
  const Wiring before = this->memory_.wiring();
  this->memory_.set_wiring(wiring);
  this->apply_wiring_(before);
  return true;
}

bool Redbee::take_list_(Words &words) {
  const uint64_t token = words.number(1);
  std::vector<Tag> tags;
  while (words.more() && tags.size() < Memory::CAPACITY)
    tags.push_back(words.tag());
  if (!words.whole())
    return false;
  this->memory_.set_list(token, std::move(tags));
  return true;
}

void Redbee::send_about_(uint64_t now) {
  unsigned outputs = 0, inputs = 0;
  for (int i = 0; i < PINS; i++) {
    if (this->pins_[i].gpio != nullptr)
      (this->pins_[i].output ? outputs : inputs) |= 2 << i;
  }
  char mac[MAC_ADDRESS_PRETTY_BUFFER_SIZE];
  this->send_("about" + numbers({VERSION, now, this->boot_, this->session_, now - this->heard_at_}) + " " + this->reads_ +
              numbers({outputs, inputs, Memory::CAPACITY}) + " " + get_mac_address_pretty_into_buffer(mac) + " " +
              App.get_name().c_str());
}

void Redbee::send_state_(uint64_t answers, bool done) {
  const Wiring &wiring = this->memory_.wiring();
  unsigned known = 0, high = 0;
  for (int i = 0; i < PINS; i++) {
    const Pin &pin = this->pins_[i];
    if (pin.gpio != nullptr && (!pin.output || wiring.pins[i].driven)) {
      known |= 2 << i;
      high |= pin.high << (i + 1);
    }
  }
  this->send_("state" + numbers({millis_64(), this->session_, answers, done, known, high, wiring.token,
                                 this->memory_.list_token(), this->reader_->is_failed()}));
}

void Redbee::send_sight_(const Sight &sight, bool missed) {
  char hex[2 * sizeof(sight.tag.data) + 1];
  format_hex_to(hex, sight.tag.data.data(), (sight.tag.bits + 7) / 8);
  this->send_("saw" + numbers({millis_64(), sight.at, sight.serial, sight.away, sight.opened, missed, sight.tag.bits}) +
              ":" + hex);
}

void Redbee::send_(const std::string &line) {
  if (this->is_connected())
    this->fire_homeassistant_event("esphome.redbee", {{"line", line}});
}

}  // namespace esphome::redbee
