// Package seeded has only tests. They run the real gateway against simulated readers, in virtual
// time. All but TestDelivery drive it from one seeded queue, so a seed replays exactly.
package seeded
