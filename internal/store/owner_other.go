//go:build !unix

package store

// handOver has nothing to do where a new file inherits its folder's permissions.
func handOver(string, ...string) {}
