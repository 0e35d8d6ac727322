// Floor is the least that a gateway built from Redbee's libraries can do: each packet from the serial
// port goes to the broker unread, and each command goes to reader 1 unread.
//
//	floor PORT BAUD BROKER BASE_TOPIC
package main

import (
	"bufio"
	"errors"
	"log"
	"log/slog"
	"os"
	"slices"
	"strconv"

	mqtt "github.com/eclipse/paho.mqtt.golang"
	"go.bug.st/serial"
)

func main() {
	if len(os.Args) != 5 {
		log.Fatal("usage: floor PORT BAUD BROKER BASE_TOPIC")
	}
	log.Fatal(run(os.Args[1], os.Args[2], os.Args[3], os.Args[4]))
}

func run(path, baud, broker, base string) error {
	rate, err := strconv.Atoi(baud)
	if err != nil {
		return err
	}
	port, err := serial.Open(path, &serial.Mode{BaudRate: rate})
	if err != nil {
		return err
	}
	silent := slog.New(slog.DiscardHandler) // as in Redbee: paho's default costs a quarter of the time
	client := mqtt.NewClient(mqtt.NewClientOptions().AddBroker("tcp://" + broker).SetClientID(base).SetLogger(silent))
	connected := client.Connect()
	connected.Wait()
	subscribed := client.Subscribe(base+"/1/cmd", 1, func(_ mqtt.Client, m mqtt.Message) {
		if _, err := port.Write(slices.Concat([]byte("@0/1:"), m.Payload(), []byte("\r"))); err != nil {
			log.Fatal(err)
		}
	})
	subscribed.Wait()
	if err := errors.Join(connected.Error(), subscribed.Error()); err != nil {
		return err
	}
	for packets, topic := bufio.NewReader(port), base+"/1/events/swipe"; ; {
		packet, err := packets.ReadBytes('>')
		if err != nil {
			return err
		}
		client.Publish(topic, 1, false, packet)
	}
}
