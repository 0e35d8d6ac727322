package status

// Part is a part of the gateway that reports problems. They are listed in this order.
type Part int

// The parts.
const (
	Loop Part = iota
	Port
	Broker
	BuiltinBroker // what it dropped to stay within its memory
	Disk
	DiskHang
	DiskEarlier // a damaged database that was set aside
	DiskLost    // changes that the last run could not save
	DiskMended  // a file that was removed under the gateway
	Alarms      // and silent doors
	Readers
	Directory
	Members // the fetched list
	Notify
	Clock
	Backup
)
