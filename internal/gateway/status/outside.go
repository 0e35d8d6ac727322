package status

import (
	"fmt"

	"github.com/redbee-rfid/redbee/api"
)

// ForOutsiders returns what a notification may say of a problem, or nothing if it is not to be told.
// A text leaves the gateway only if its code is listed here as one that names no person and no tag.
func (b *Board) ForOutsiders(p api.Problem) string {
	switch p.Code {
	case api.ProblemAlarm, api.ProblemMoreAlarms, api.ProblemDoorOpen, api.ProblemDoorsSilent:
		return "" // the alarms tell of these, door by door
	case api.ProblemNotify:
		return ""
	case api.ProblemStuck, api.ProblemPort, api.ProblemUnreadable, api.ProblemNoReaders, api.ProblemBaudChanged,
		api.ProblemStranger, api.ProblemUnplaced,
		api.ProblemBroker, api.ProblemBrokerDisplaced, api.ProblemSlowClients, api.ProblemRetainedFull,
		api.ProblemDisk, api.ProblemDiskHangs, api.ProblemDatabaseDamaged, api.ProblemDatabaseRemoved, api.ProblemBackup,
		api.ProblemUnrestored, api.ProblemChangesLost, api.ProblemExitStuck,
		api.ProblemDuplicateID, api.ProblemRelockFailed, api.ProblemRestarting, api.ProblemPinChatters, api.ProblemPinMisreads,
		api.ProblemShutOutStored, api.ProblemAntennaOff, api.ProblemTampered,
		api.ProblemKey, api.ProblemFirmware, api.ProblemOtherDevice, api.ProblemInUse, api.ProblemReaderFailed, api.ProblemNoSuchPin,
		api.ProblemRestored, api.ProblemNoTimeZone, api.ProblemClockWrong, api.ProblemClockUnsynced,
		api.ProblemMembersUnreachable, api.ProblemMembersRefused, api.ProblemMembersHeld, api.ProblemMembersStale,
		api.ProblemMembersDoubt:
		return p.Text
	case api.ProblemPriorityUnstored:
		return fmt.Sprintf("Priority tags without a place on %s open it only while the gateway runs.", b.readerName(p.DID))
	case api.ProblemMembersUnfinished:
		return "The import of the member list didn't finish."
	}
	return fmt.Sprintf(`The gateway has the problem %q. Its page, or "redbee status", says more.`, p.Code)
}

func (b *Board) readerName(did int) string {
	if r := b.Reader(did); r != nil {
		return r.Name
	}
	return fmt.Sprint("Reader ", did)
}
