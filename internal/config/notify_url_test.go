package config

import (
	"strings"
	"testing"
)

func TestTheNotifyURLIsTidiedAndKeptOutOfErrors(t *testing.T) {
	const url = "https://user:word@notify.example/topic?a=b"
	if got := mustLoad(t, `NOTIFY_URL= "`+url+`"`+"\r").NotifyURL; got != url {
		t.Errorf("got %q", got)
	}
	t.Setenv("REDBEE_NOTIFY_URL", "notify.example/topic")
	if _, _, err := Load(); err == nil || !strings.Contains(err.Error(), "REDBEE_NOTIFY_URL") || strings.Contains(err.Error(), "topic") {
		t.Errorf("got %v", err)
	}
}
