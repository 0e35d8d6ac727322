// Package clock tells whether the system's time of day can be believed.
package clock

// Synchronised reports whether a time service has set the clock. Only Linux can tell; elsewhere
// it is true, since those machines have a clock chip and a time service of their own.
func Synchronised() bool { return synchronised() }
