# Makes this repository one that Home Assistant's app store can add.
name: Redbee
url: https://github.com/redbee-rfid/redbee
