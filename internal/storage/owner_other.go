//go:build !unix

package storage

// handOver has nothing to do where a new file inherits its folder's permissions.
func handOver(string, ...string) {}
