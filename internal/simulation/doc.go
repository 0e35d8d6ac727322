// Package simulation has only tests. They run the gateway's real core, stations, directory and bus
// scheduler against simulated readers, in virtual time and from one seeded queue, so a seed replays.
package simulation
