//go:build !linux

package clock

func synchronised() bool { return true }
