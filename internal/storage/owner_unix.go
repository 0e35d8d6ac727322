//go:build unix

package storage

import (
	"os"
	"syscall"
)

// handOver gives what root has made to the first owner of models who is not root, so that
// `sudo redbee restore` leaves nothing that the gateway's user can't open.
func handOver(path string, models ...string) {
	if os.Geteuid() != 0 {
		return
	}
	for _, model := range models {
		info, err := os.Stat(model)
		if err != nil {
			continue
		}
		if stat, ok := info.Sys().(*syscall.Stat_t); ok && stat.Uid != 0 {
			_ = os.Lchown(path, int(stat.Uid), int(stat.Gid)) // a FAT stick has no owners
			return
		}
	}
}
