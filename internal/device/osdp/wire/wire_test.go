package wire

import (
	"bytes"
	"encoding/hex"
	"fmt"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"
)

func unhex(s string) []byte {
	b, err := hex.DecodeString(strings.ReplaceAll(s, " ", ""))
	if err != nil {
		panic(err)
	}
	return b
}

// Real readers' replies, as their owners posted them to the issues of osdp-dev/libosdp.
var realFrames = []struct {
	from, bytes, want string
}{
	{"HID RPK40", "53 98 08 00 06 40 4C CC", "24/2 40"},
	{"HID RPK40", "53 98 0A 00 07 48 00 00 24 8E", "24/3 48 tampered false"},
	{"HID RPK40", "53 98 09 00 06 41 01 81 DD", "24/2 41 refusal 1"},
	{"Cypress OSM-1000", "53 80 14 00 04 45 CA 44 6C 01 00 C7 92 02 00 01 07 0F C4 42", "0/0 45 {CA446C-000292C7 1 1.7.15}"},
	{"Cypress OSM-1000", "53 80 23 00 05 46 01 01 02 02 01 01 03 01 00 04 02 01 08 01 00 09 01 01 0A 00 02 0D 00 01 10 01 00 D9 08",
		"0/1 46 {Inputs:2 Outputs:1 Timed:false Light:true Beeper:false CRC:true}"},
	{"unnamed", "53 81 14 00 04 45 18 68 CB 00 00 68 44 96 B7 02 01 00 F4 0C", "1/0 45 {1868CB-B7964468 0 2.1.0}"},
	{"a keypad", "53 81 0B 00 06 53 00 01 34 95 62", "1/2 53"},
}

func describe(f Frame) string {
	text := fmt.Sprintf("%d/%d %X", f.Address, f.Sequence, f.Code)
	if v, ok := f.Tamper(); ok {
		text += fmt.Sprint(" tampered ", v)
	}
	if v, ok := f.Refusal(); ok {
		text += fmt.Sprint(" refusal ", int(v))
	}
	if v, ok := f.Identity(); ok {
		text += fmt.Sprint(" ", v)
	}
	if v, ok := f.Capabilities(); ok {
		text += fmt.Sprintf(" %+v", v)
	}
	if v, ok := f.Card(); ok {
		text += fmt.Sprintf(" card %d %X", v.Bits, v.Data)
	}
	if v, ok := f.Inputs(); ok {
		text += fmt.Sprintf(" inputs %d", v)
	}
	return text
}

func TestRealFramesDecodeAfterAnythingAndInAnyPieces(t *testing.T) {
	for _, sample := range realFrames {
		for _, before := range []string{"", "FF", "FF FF", "00 53", "53 81 FF 03 04", "53 98 08 00 06 40 4C CD"} {
			stream := unhex(before + sample.bytes)
			for size := 1; size <= len(stream); size++ {
				var d Decoder
				var frames []Frame
				for piece := range slices.Chunk(stream, size) {
					frames = append(frames, d.Feed(piece)...)
				}
				if len(frames) != 1 || describe(frames[0]) != sample.want || !frames[0].Reply {
					t.Fatalf("%s after %q in pieces of %d: got %+v, want %s", sample.from, before, size, frames, sample.want)
				}
				if got := frames[0].Bytes(); !bytes.Equal(got, unhex("FF"+sample.bytes)) {
					t.Fatalf("%s is written as % X", sample.from, got)
				}
			}
		}
	}
}

func TestNoFrameSurvivesAFlippedBit(t *testing.T) {
	for _, sample := range realFrames {
		for bit := range 8 * len(unhex(sample.bytes)) {
			b := unhex(sample.bytes)
			b[bit/8] ^= 1 << (bit % 8)
			if frames := new(Decoder).Feed(b); len(frames) > 0 {
				t.Errorf("% X gave %+v", b, frames)
			}
		}
	}
}

func TestChecksum(t *testing.T) {
	if got := (Frame{Checksum: true, Message: Ask(ID)}).Bytes(); !bytes.Equal(got, unhex("FF 53 00 08 00 00 61 00 44")) {
		t.Errorf("got % X", got)
	}
}

func TestCardsAreLeftJustified(t *testing.T) {
	for data, want := range map[string]string{
		"00 01 1A 00 B7 B6 1D 7F":       " card 26 B7B61D40",
		"00 00 25 00 0A 1B 2C 3D 4F 00": " card 37 0A1B2C3D48",
		"00 00 20 00 01 02 03 04":       " card 32 01020304",
		"00 00 21 00 01 02 03 04":       "",
		"00 00 00 00 01":                "",
	} {
		if got := describe(Frame{Message: Message{RAW, unhex(data)}}); got != "0/0 50"+want {
			t.Errorf("%s: got %s, want %s", data, got, want)
		}
	}
}

func TestAPulseIsNeverForEver(t *testing.T) {
	for length, want := range map[time.Duration]string{-time.Second: "0100", 0: "0100", 3 * time.Second: "1E00", 65536 * Tick: "FFFF"} {
		if got := PulseOutput(1, length).Data; !bytes.Equal(got, unhex("0105"+want)) {
			t.Errorf("%v: got % X", length, got)
		}
	}
}

func TestASessionTakesEachFrameOnceAndUnchanged(t *testing.T) {
	controller, reader := NewSession(Key{1}, Nonce{2}, Nonce{3}), NewSession(Key{1}, Nonce{2}, Nonce{3})
	var earlier Frame
	for size := range 50 {
		m := Message{OUT, bytes.Repeat([]byte{padMark, 0}, size)[:size]}
		sealed := controller.Seal(Frame{Message: m})
		moved, plain := sealed, sealed
		moved.Address++
		plain.Security = Plain
		for _, forged := range []Frame{moved, plain, earlier} {
			if _, ok := reader.Open(forged); ok {
				t.Fatalf("%+v was taken", forged)
			}
		}
		if got, ok := reader.Open(sealed); !ok || !bytes.Equal(got.Data, m.Data) {
			t.Fatalf("got %v, %v, want %v", got, ok, m)
		}
		if _, ok := controller.Open(reader.Seal(Frame{Reply: true, Message: Message{Code: ACK}})); !ok {
			t.Fatal("the reply was refused")
		}
		earlier = sealed
	}
}

func FuzzDecoder(f *testing.F) {
	for _, sample := range realFrames {
		f.Add(unhex(sample.bytes), uint8(3))
	}
	f.Add(NewSession(Key{}, Nonce{}, Nonce{}).Seal(Frame{Checksum: true, Message: SetKey(Key{})}).Bytes(), uint8(1))
	f.Fuzz(func(t *testing.T, stream []byte, size uint8) {
		// A fuzzer seldom hits a CRC, so the input is also tried as the inside of a frame.
		if len(stream) > 1 && len(stream) < MaxFrame-8 {
			framed := append([]byte{start, 0x81, byte(len(stream) + 6), byte((len(stream) + 6) >> 8), stream[0]&0x0F | crcBit}, stream[1:]...)
			stream = slices.Concat(stream, framed, check(framed, false))
		}
		var d Decoder
		for piece := range slices.Chunk(stream, int(size)+1) {
			for _, frame := range d.Feed(piece) {
				if !bytes.Contains(stream, frame.Bytes()[1:]) {
					t.Fatalf("%+v is not in the stream", frame)
				}
				describe(frame)
				frame.Proof()
				frame.Line()
				s := NewSession(Key{}, Nonce{}, Nonce{})
				mac := s.mac(s.sent, frame.signedPart())
				frame.MAC = [macSize]byte(mac[:])
				s.Open(frame)
			}
			if len(d.held) >= MaxFrame {
				t.Fatalf("it holds %d bytes", len(d.held))
			}
		}
		// Whatever came before, it finds a good frame after a pause.
		d.Reset()
		good := Frame{Address: 5, Reply: true, Message: Message{ACK, []byte{}}}
		if got := d.Feed(good.Bytes()); !reflect.DeepEqual(got, []Frame{good}) {
			t.Fatalf("got %+v", got)
		}
	})
}
