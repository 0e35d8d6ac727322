package osdp

import (
	"encoding/hex"
	"encoding/json"

	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/internal/apierr"
	"github.com/redbee-rfid/redbee/internal/device"
	"github.com/redbee-rfid/redbee/internal/device/osdp/wire"
)

// keyring keeps a serial number's keys as a JSON list of hex strings, under "osdp/" and the number.
type keyring struct{ store device.Keys }

func (k keyring) Keys(serial string) (keys []wire.Key, err error) {
	var texts []string
	record, err := k.store.Get("osdp/" + serial)
	if err == nil && record != nil {
		err = json.Unmarshal(record, &texts)
	}
	if err != nil {
		return nil, apierr.With(api.CodeStorage, "the readers' keys can't be read: %v", err)
	}
	for _, text := range texts {
		if key, _ := parseKey(text); key != nil {
			keys = append(keys, *key)
		}
	}
	return keys, nil
}

func (k keyring) Keep(serial string, key wire.Key) error {
	keys, err := k.Keys(serial)
	if err != nil {
		return err
	}
	var texts []string
	for _, key := range append(keys, key) {
		texts = append(texts, hex.EncodeToString(key[:]))
	}
	record, err := json.Marshal(texts)
	if err == nil {
		err = k.store.Put("osdp/"+serial, record)
	}
	if err != nil {
		return apierr.With(api.CodeStorage, "the reader's key can't be saved, so the reader is left as it was: %v", err)
	}
	return nil
}
