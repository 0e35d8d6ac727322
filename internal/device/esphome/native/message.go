package native

import "google.golang.org/protobuf/encoding/protowire"

// message is in the wire format of Protocol Buffers. Generated types would add megabytes for six fields.
type message []byte

// field returns the bytes of the first field with a number, or nil if there is none that can be read.
func (m message) field(number protowire.Number) message {
	for len(m) > 0 {
		found, kind, size := protowire.ConsumeField(m)
		if size < 0 {
			return nil
		}
		if found != number {
			m = m[size:]
			continue
		}
		_, _, start := protowire.ConsumeTag(m)
		value := m[start:size]
		if kind == protowire.BytesType {
			value, _ = protowire.ConsumeBytes(value)
		}
		return value
	}
	return nil
}

func appendBytes(m message, number protowire.Number, value []byte) message {
	return protowire.AppendBytes(protowire.AppendTag(m, number, protowire.BytesType), value)
}

func appendNumber(m message, number protowire.Number, value uint64) message {
	return protowire.AppendVarint(protowire.AppendTag(m, number, protowire.VarintType), value)
}
