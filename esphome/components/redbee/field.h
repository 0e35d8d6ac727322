#pragma once

#include <algorithm>

#include "tag.h"

namespace esphome::redbee {

// Field tells a tag that has just been brought to the reader from one that was resting there.
class Field {
 public:
  struct Visit {
    Tag tag;
    uint64_t began;
    uint64_t last;
    uint64_t away;  // how long the tag was seen to be away before its last read
    bool brought;   // that was long enough for its first
    bool served;    // the list has opened the door for it
  };

  // Notes that tags may have gone unseen until now.
  void blind_until(uint64_t now) { this->watched_since_ = std::max(this->watched_since_, now); }

  // Notes a read that was made between at and now, and returns its visit. Begins is set for the visit's first read.
  Visit &see(const Tag &tag, uint64_t at, uint64_t now, bool &begins) {
    auto visit = std::ranges::find(this->visits_, tag, &Visit::tag);
    begins = visit == this->visits_.end() || at >= visit->last + AWAY_MS;
    if (visit == this->visits_.end()) {
      visit = std::ranges::min_element(this->visits_, {}, &Visit::last);
      this->blind_until(visit->last);
    }
    const uint64_t away = at - std::min(at, std::max(visit->last, this->watched_since_));
    if (begins)
      *visit = {tag, at, at, away, away >= AWAY_MS, false};
    visit->away = away;
    visit->last = now;
    return *visit;
  }

 protected:
  static constexpr uint64_t AWAY_MS = 2500;

  std::array<Visit, 16> visits_{};
  uint64_t watched_since_{};
};

}  // namespace esphome::redbee
