#pragma once

#include <unistd.h>

#include <cstdlib>
#include <string>

#include "esphome/core/gpio.h"

// SwitchPin is an input with a pull-up, and a switch to ground that is closed while a file exists.
// A host build's own inputs never change.
class SwitchPin : public esphome::GPIOPin {
 public:
  explicit SwitchPin(const char *name) {
    if (const char *folder = getenv("INPUT_DIR"))
      this->path_ = std::string(folder) + "/" + name;
  }

  bool digital_read() override { return access(this->path_.c_str(), F_OK) != 0; }

  void setup() override {}
  void pin_mode(esphome::gpio::Flags) override {}
  esphome::gpio::Flags get_flags() const override { return esphome::gpio::FLAG_INPUT; }
  void digital_write(bool) override {}

 protected:
  std::string path_;
};
