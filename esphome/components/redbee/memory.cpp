#include "memory.h"

#include <algorithm>

#include "esphome/core/helpers.h"

namespace esphome::redbee {

// The records' layout must not change under these keys, or an update would misread the relays' levels.
static constexpr uint32_t WIRING_KEY = fnv1a_hash("redbee wiring");
static constexpr uint32_t COVER_KEY = fnv1a_hash("redbee list");

static uint32_t sum_of(const std::vector<Tag> &tags) {
  uint32_t sum = FNV1_OFFSET_BASIS;
  for (const Tag &tag : tags) {
    sum = fnv1a_hash_extend(sum, tag.bits);
    for (uint8_t byte : tag.data)
      sum = fnv1a_hash_extend(sum, byte);
  }
  return sum;
}

void Memory::load() {
  this->wiring_record_ = global_preferences->make_preference<Wiring>(WIRING_KEY, true);
  this->cover_record_ = global_preferences->make_preference<Cover>(COVER_KEY, true);
  for (size_t i = 0; i < PAGES; i++)
    this->page_records_[i] = global_preferences->make_preference<Page>(COVER_KEY + 1 + i, true);

  if (!this->wiring_record_.load(&this->wiring_))
    this->wiring_ = {};

  Cover cover;
  if (!this->cover_record_.load(&cover) || cover.count > CAPACITY)
    return;
  std::vector<Tag> tags;
  for (size_t i = 0; tags.size() < cover.count; i++) {
    Page page;
    if (!this->page_records_[i].load(&page))
      return;
    tags.insert(tags.end(), page.begin(), page.end());
  }
  tags.resize(cover.count);
  if (sum_of(tags) == cover.sum) {
    this->list_ = std::move(tags);
    this->list_token_ = cover.token;
  }
}

void Memory::set_wiring(const Wiring &wiring) {
  if (wiring.token == this->wiring_.token)
    return;
  this->wiring_ = wiring;
  if (!this->wiring_record_.save(&this->wiring_) || !global_preferences->sync())
    this->wiring_.token = 0;
}

bool Memory::lists(const Tag &tag) const { return std::ranges::find(this->list_, tag) != this->list_.end(); }

void Memory::set_list(uint64_t token, std::vector<Tag> tags) {
  if (token == this->list_token_)
    return;
  const size_t longest = std::max(tags.size(), this->list_.size());
  this->list_ = std::move(tags);
  const Cover cover{token, static_cast<uint32_t>(this->list_.size()), sum_of(this->list_)};
  bool saved = this->cover_record_.save(&cover);
  // Pages that are no longer needed are blanked, so that a tag's number doesn't stay behind.
  for (size_t first = 0; first < longest; first += PAGE_TAGS) {
    Page page{};
    for (size_t i = first; i < std::min(first + PAGE_TAGS, this->list_.size()); i++)
      page[i - first] = this->list_[i];
    saved &= this->page_records_[first / PAGE_TAGS].save(&page);
  }
  saved &= global_preferences->sync();
  this->list_token_ = saved ? token : 0;
}

}  // namespace esphome::redbee
