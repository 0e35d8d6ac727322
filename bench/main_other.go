//go:build !linux

package main

import "log"

func main() { log.Fatal("the benchmark reads /proc, so it runs on Linux only") }
