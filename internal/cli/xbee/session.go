package xbee

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"strconv"
	"strings"
	"time"

	"github.com/redbee-rfid/redbee/bpan"
)

const (
	// guardTime is the factory's second of silence on each side of +++, and a margin.
	guardTime  = 1200 * time.Millisecond
	answerTime = 2 * time.Second
	enterTime  = 1500 * time.Millisecond
	maxAnswer  = 256
)

var (
	errSilent  = errors.New("the module did not answer")
	errRefused = errors.New("the module refused")
)

// session is a module in command mode, which it leaves by itself after ten idle seconds.
type session struct {
	port    io.ReadWriteCloser
	lines   chan string // closed when the port fails
	readErr error
}

// enter opens the port at a rate, and puts the module in command mode. That works in API mode too.
func enter(ctx context.Context, open bpan.Opener, baud int) (*session, error) {
	port, err := open(ctx, baud)
	if err != nil {
		return nil, err
	}
	s := &session{port: port, lines: make(chan string)}
	go s.read()
	// What the radio brings meanwhile is passed over.
	if _, err = s.await(ctx, guardTime, func(string) bool { return false }); errors.Is(err, errSilent) {
		if _, err = io.WriteString(port, "+++"); err == nil {
			_, err = s.await(ctx, enterTime, func(line string) bool { return strings.HasSuffix(line, "OK") })
		}
	}
	if err != nil {
		s.close()
		return nil, err
	}
	return s, nil
}

func (s *session) read() {
	defer close(s.lines)
	var pending []byte
	buffer := make([]byte, maxAnswer)
	for s.readErr == nil {
		var n int
		n, s.readErr = s.port.Read(buffer)
		lines := bytes.Split(append(pending, buffer[:n]...), []byte("\r"))
		last := lines[len(lines)-1]
		for _, line := range lines[:len(lines)-1] {
			s.lines <- string(line)
		}
		pending = last[max(0, len(last)-maxAnswer):]
	}
}

func (s *session) await(ctx context.Context, limit time.Duration, fits func(string) bool) (string, error) {
	timeout := time.After(limit)
	for {
		select {
		case line, open := <-s.lines:
			if !open {
				return "", fmt.Errorf("the port was lost: %w", s.readErr)
			}
			if fits(line) {
				return line, nil
			}
		case <-timeout:
			return "", errSilent
		case <-ctx.Done():
			return "", ctx.Err()
		}
	}
}

// at runs a command. No error holds the argument, which may be the key.
func (s *session) at(ctx context.Context, name, argument string, fits func(string) bool) (answer string, err error) {
	if _, err = io.WriteString(s.port, "AT"+name+argument+"\r"); err == nil {
		answer, err = s.await(ctx, answerTime, func(line string) bool { return line == "ERROR" || fits(line) })
	}
	if answer == "ERROR" {
		err = errRefused
	}
	if err != nil {
		return "", fmt.Errorf("AT%s: %w", name, err)
	}
	return answer, nil
}

func (s *session) run(ctx context.Context, name, argument string) error {
	_, err := s.at(ctx, name, argument, func(line string) bool { return line == "OK" })
	return err
}

func (s *session) get(ctx context.Context, name string) (value uint64, err error) {
	_, err = s.at(ctx, name, "", func(line string) bool {
		var notHex error
		value, notHex = strconv.ParseUint(line, 16, 64)
		return notHex == nil
	})
	return value, err
}

// leave ends command mode with CN, or with FR, which drops all that WR has not saved. It does so
// after Ctrl-C too.
func (s *session) leave(ctx context.Context, how string) error {
	defer s.close()
	return s.run(context.WithoutCancel(ctx), how, "")
}

func (s *session) close() {
	s.port.Close()
	for range s.lines {
	}
}
