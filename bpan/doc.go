// Package bpan talks to RedBee RFID readers: one on a cable, or up to 254 that share an XBee
// radio network, which the maker calls a BPAN.
//
// Make a [Bus] on anything that opens a byte stream, and run it. Swipes and all else that happens
// arrive on [Bus.Events]; [Bus.Reader] has a method for each command.
//
// The protocol has no checksum and no sequence numbers, and the radio drops packets. The bus makes
// up for that: it resends what is safe to resend, never takes one command's reply for another's,
// and reads a list until two reads agree.
package bpan
