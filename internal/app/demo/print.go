package demo

import (
	"fmt"
	"io"
	"time"

	mqtt "github.com/eclipse/paho.mqtt.golang"

	"github.com/redbee-rfid/redbee/internal/config"
	"github.com/redbee-rfid/redbee/internal/mqtt/dial"
	"github.com/redbee-rfid/redbee/internal/mqtt/topic"
)

// maxPrinted keeps an import from filling the terminal.
const maxPrinted = 1000

// printMessages subscribes as any client would, and prints what it gets.
func printMessages(c config.Config, out io.Writer) (stop func(), err error) {
	options, err := dial.Options(c)
	if err != nil {
		return nil, err
	}
	client := mqtt.NewClient(options.SetClientID("redbee-demo"))
	if token := client.Connect(); token.Wait() && token.Error() != nil {
		return nil, token.Error()
	}
	token := client.Subscribe(topic.Base(c.BaseTopic).All(), 0, func(_ mqtt.Client, m mqtt.Message) {
		if !m.Retained() || len(m.Payload()) < 100 { // the first states would push the greeting off the screen
			fmt.Fprintf(out, "%s %s %.*s\n", time.Now().Format(time.TimeOnly), m.Topic(), maxPrinted, m.Payload())
		}
	})
	token.Wait()
	return func() { client.Disconnect(100) }, token.Error()
}
