package api

// Problem is something that a keeper has to see to.
type Problem struct {
	Code  string `json:"code"`            // what kind of problem it is
	Level string `json:"level"`           // bad if a door or a swipe is at risk, else warn
	Text  string `json:"text"`            // for people: its words may change
	Since Time   `json:"since"`           // when it began, or when the gateway started
	DID   int    `json:"did,omitempty"`   // the reader, if it is about one
	Port  string `json:"port,omitempty"`  // the serial line or host, if it is about one
	Pin   int    `json:"pin,omitempty"`   // the reader's pin, if it is about one
	Alarm string `json:"alarm,omitempty"` // the kind of alarm, if it is about one
}

// Values of Problem.Code.
const (
	ProblemStuck = "stuck"

	ProblemPort        = "port"
	ProblemUnreadable  = "unreadable"
	ProblemNoReaders   = "no_readers"
	ProblemBaudChanged = "baud_changed"
	ProblemStranger    = "stranger" // a reader on Port has the id of another line's reader
	ProblemUnplaced    = "unplaced" // it is not known which line a reader is on

	ProblemBroker          = "broker"
	ProblemBrokerDisplaced = "broker_displaced"
	ProblemSlowClients     = "slow_clients"
	ProblemRetainedFull    = "retained_full"

	ProblemDisk            = "disk"
	ProblemDiskHangs       = "disk_hangs"
	ProblemDatabaseDamaged = "database_damaged"
	ProblemDatabaseRemoved = "database_removed"
	ProblemChangesLost     = "changes_lost" // the last run ended while the disk could not be written
	ProblemBackup          = "backup"
	ProblemUnrestored      = "unrestored" // the backup folder holds another database's copies

	ProblemAlarm       = "alarm"       // no one has dismissed it
	ProblemMoreAlarms  = "more_alarms" // than are listed
	ProblemDoorOpen    = "door_open"   // its alarm is dismissed, but it has not shut
	ProblemDoorsSilent = "doors_silent"

	ProblemDuplicateID      = "duplicate_id"
	ProblemRelockFailed     = "relock_failed"
	ProblemAntennaOff       = "antenna_off"
	ProblemTampered         = "tampered"
	ProblemRestarting       = "restarting"
	ProblemPinChatters      = "pin_chatters"
	ProblemExitStuck        = "exit_stuck" // an exit button has been active for a minute
	ProblemPinMisreads      = "pin_misreads"
	ProblemShutOutStored    = "shut_out_stored"
	ProblemPriorityUnstored = "priority_unstored"

	ProblemKey          = "key"           // an added reader's key is wrong, or missing
	ProblemFirmware     = "firmware"      // its firmware is not one that the gateway can work with
	ProblemOtherDevice  = "other_device"  // another device answers in its place
	ProblemInUse        = "in_use"        // it works for another gateway, or under another id
	ProblemReaderFailed = "reader_failed" // a part of it has failed
	ProblemNoSuchPin    = "no_such_pin"   // a pin has a role that the reader can't give it

	ProblemRestored      = "restored"
	ProblemMistypedYear  = "mistyped_year" // a stored day is before 1900
	ProblemNoTimeZone    = "no_time_zone"
	ProblemClockWrong    = "clock_wrong"
	ProblemClockUnsynced = "clock_unsynced"

	ProblemMembersUnreachable = "members_unreachable"
	ProblemMembersRefused     = "members_refused"
	ProblemMembersUnfinished  = "members_unfinished"
	ProblemMembersHeld        = "members_held"
	ProblemMembersDoubt       = "members_doubt"
	ProblemMembersStale       = "members_stale"

	ProblemNotify = "notify"
)
