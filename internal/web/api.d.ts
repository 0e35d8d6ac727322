// The gateway's records as the page receives them. They follow the Go package api.

interface Person {
  source?: string; status: 'active' | 'not_yet' | 'expired' | 'disabled' | 'banned'; last_seen?: string;
  person: string; name: string; readers: number[]; groups: string[];
  from?: string; until?: string; from_time?: string; until_time?: string; enabled: boolean; banned: boolean; priority: boolean; tags?: Tag[];
}

/** Only an EM4100 tag has the first three, and one that was typed in by its printed number lacks two until its first swipe. */
interface TagNumber { tag?: string; uid?: string; card?: string; credential?: string }

interface Tag extends TagNumber {
  person: string; person_name: string; label: string; blocked: boolean; barred?: number[];
}

interface Group { group: string; access: Grant[]; by_hand: boolean }
interface Grant { readers: number[]; schedule?: string }
interface Schedule { schedule: string; windows: Period[]; except: string[] }
/** A window of a schedule. */
interface Period { days: string[]; date?: string; from: string; to: string }

interface Line { port: string; link: 'up' | 'down'; mode: string; baud: number; readers: number[] }
interface Summary { level: Tone; state: string; detail: string }
interface Problem { code: string; level: Tone; text: string; since: string; did?: number; port?: string; pin?: number; alarm?: string }
interface Bridge extends Line { version: string; problems: string[]; problem_details: Problem[]; summary: Summary; lines: Line[]; lockdown?: 'none' | 'some' | 'all' }
interface DoorOutcome { did: number; name: string; ok: boolean; error?: string; message?: string; text?: string }
interface Heartbeat { time: string; zone: string; utc_offset_s: number }

interface Reader {
  did: number; name: string; online: boolean; unanswered?: boolean; firmware: string | null; rf: boolean | null;
  pins: Record<string, number | null>; tag_count: number | null; link_quality: number | null;
  settings: ReaderSettings; door: Door | null; sync: Sync | null; port: string; machine: Machine | null;
  kind: string; address?: number; encrypted: boolean;
  can: { outputs: number[]; inputs: number[]; stored: number; machine?: boolean; bits?: boolean } | null;
  present: { since: string; person: string; person_name: string } | null;
  summary: Summary;
}
interface Machine {
  on: boolean | null; person: string | null; person_name: string | null; since: string | null; until: string | null;
  out_of_service: boolean; alarms: string[];
}
interface Door { locked: boolean | null; open: boolean | null; lockdown: boolean; held: boolean; held_until: string | null; alarms: string[]; lockdown_confirmed: boolean; schedule_paused: boolean }
interface Sync { stored: number | null; wanted: number; in_sync: boolean; people: number; offline_people: number; warning?: string }
interface ReaderSettings {
  name: string; access: 'gateway' | 'reader' | 'external'; held_open_s: number; forced_alarm: boolean;
  unlock_schedule: string; pins: Record<string, Pin>; restricted: boolean; store_dated: boolean; session_max_s: number; hold_ms: number | null;
  opens: number | null; reads: string;
}
interface Pin { role: string; active: string; ms: number | null; name: string; class: string; debounce_ms: number; restore: boolean }
interface RestoreReview {
  paused: boolean; backup_time: string | null; carried: { blocks: number; bans: number; lockdowns: number } | null; impact: Impact | null;
  readers?: { did: number; name: string; backup_wiring: boolean; text: string }[];
}
interface ListDiff { did: number; read: boolean; paused: boolean; stored: Tag[]; add: Tag[]; remove: Tag[]; adopt: Tag[]; revoked?: Tag[] }

/** Its type says which of the optional fields it has. */
interface ReaderEvent {
  type: string; id: string; time: string; did: number | null; reader_name: string; by?: string;
  tag?: string; uid?: string; card?: string; credential?: string; person?: string; person_name?: string;
  stored?: boolean; granted?: boolean | null; reason?: string; near_match?: string;
  held?: boolean; ok?: boolean; pin?: number; value?: number; on?: boolean; online?: boolean; action?: string; cause?: string; alarm?: string; swipe?: string;
  duration_s?: number;
  /** The live feed has it, and the history if it is asked for `sentences`. */
  sentence: { level: Tone; text: string; scan?: boolean };
}
interface Alarm extends Omit<ReaderEvent, 'sentence'> { active: boolean; count: number; first: string; summary: string }
interface SwipeCount { hour: string; granted: number; refused: number; undecided: number }
interface MachineSession {
  did: number; reader_name: string; person: string; person_name: string; started: string; ended: string | null; duration_s: number | null; cause: string | null;
  estimated?: boolean;
}
interface PersonUse { did: number; reader_name: string; person: string; person_name: string; sessions: number; duration_s: number }
interface DayUse { date: string; did: number; duration_s: number }

interface Answer<Result> { result: Result; revision?: string; impact?: Impact; message?: string }
interface Impact { gained: number; lost: number; replaced?: number; unlocks: number[]; items: ImpactItem[]; undone?: string; shut_out?: string }
interface ImpactItem { change: 'gained' | 'lost'; person: string; name: string; did: number; was: string; now: string; tag_only?: boolean }

interface AuditEntry { time: string; by: string; operation: string; summary: string; person?: string; did?: number }
interface Access { person: string; name: string; did: number; group: string | null; schedule: string | null; hours: string; offline: boolean }

interface ImportCounts { added: number; changed: number; removed: number; unchanged: number }
interface ImportResult extends ImportCounts {
  preview: (Tag & { change: keyof ImportCounts; fields?: string[]; values?: ValueChange[] })[]; notes: string[];
  people: ImportCounts; people_preview: { change: keyof ImportCounts; person: string; name: string; values?: ValueChange[] }[];
  columns: ImportColumn[]; sheet?: string; sheets?: string[]; defaulted: number; default_readers: number[]; beyond_groups: number;
  words?: ImportWord[]; no_status: number;
}
interface MembersChoices {
  columns: Record<string, string>; values?: Record<string, Record<string, string>>; default_readers: number[]; date_order?: string; sheet?: string;
}
interface MembersDoubt { code: string; text: string; column?: string; value?: string; row?: number; did?: number }
interface MembersResult extends ImportResult { needs_force: boolean; held?: boolean; doubts: MembersDoubt[] }
interface MembersStatus {
  state: string; fetched?: string; current?: string; stale: boolean; message?: string; people: number;
  choices: MembersChoices; columns?: ImportColumn[]; notes?: string[]; impact?: Impact;
  doubts: MembersDoubt[]; last_change?: { time: string; gained: number; lost: number; items: ImpactItem[] };
}
interface ImportColumn { header: string; letter: string; as: string; example?: string; may_limit?: boolean; note?: string; proposed?: string }
interface ImportWord { header: string; letter: string; word: string; rows: number; means: string; unknown?: boolean }
interface ValueChange { field: string; label: string; was?: string; now: string }
interface Setting { name: string; value: string; meaning: string; default: boolean }
interface DemoTag { name: string; tag: string }
interface Session { password: boolean; addon: boolean }

type Role = 'view' | 'doors' | 'people' | 'export' | 'admin';
interface Account { account: string; roles: Role[]; groups: string[]; kind: 'password' | 'token'; last_used: string | null; token?: string }
interface Caller { name: string; kind?: Account['kind']; roles: Role[]; groups: string[]; operations: string[] }

interface List<T> { items: T[]; total: number; next: string | null; total_capped?: boolean }

/** The item of each operation that lists. */
interface Lists {
  'access/list': Access;
  'accounts/list': Account;
  'audit': AuditEntry;
  'alarms/list': Alarm;
  'demo/list': DemoTag;
  'groups/list': Group;
  'history': ReaderEvent;
  'history/counts': SwipeCount;
  'people/list': Person;
  'readers/list': Reader;
  'scan': Reader;
  'schedules/list': Schedule;
  'sessions/list': MachineSession;
  'settings': Setting;
  'sync/list': ListDiff;
  'tags/list': Tag;
}

/** The result of each other operation whose result the page reads. */
interface Results {
  'accounts/add': Account;
  'accounts/set': Account;
  'members/fetch': MembersResult;
  'members/set': MembersResult;
  'members/status': MembersStatus;
  'doors/command': DoorOutcome[];
  'people/add': Person;
  'sync/review': RestoreReview;
  'readers/prepare': { did: number; mode: string; baud: number };
  'people/set': Person;
  'readers/add': Reader;
  'readers/set': Reader;
  'sessions/hours': { people: PersonUse[]; days: DayUse[] };
  'tags/add': Tag;
  'tags/enroll': Tag;
  'tags/import': ImportResult;
  'whoami': Caller;
}

type ResultOf<Operation> = Operation extends keyof Lists ? List<Lists[Operation]> : Operation extends keyof Results ? Results[Operation] : unknown;
