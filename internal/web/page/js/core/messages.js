// Puts the gateway's refusals, which are written for programs, in the words of the page.

const operation = String.raw`\b(?:people|tags|groups|schedules|readers|sync|accounts|alarms|members)/[a-z]+\b`;

/** @type {[RegExp, string | ((found: string, ...groups: string[]) => string)][]} */
const rewordings = [
  // Advice on what to send instead is of no use to someone who has buttons.
  [/(: if you mean that, send \{.*|\. If [^.]*"force":true)$/, ''],
  [new RegExp(String.raw`: [^:"\n]*${operation}[^:"\n]*$`), ''],
  [/^pin (\d) (switches a machine.*), and then add "force":true$/, 'OUT$1 $2 first'],
  [/: send lock to end that first$/, ': end the lockdown first'],
  [/until you send lock while the serial link is up/, 'until you end that'],
  [/, or send open to press the opener anyway$/, ''],
  [/: (scan looks for new ones|give the one to swipe at as "did")$/, ''],
  [/^days: a window needs at least one.*/, 'tick at least one day in each period'],
  [/^a window from (\S+) to (\S+) is empty.*/, 'a period from $1 to $2 is empty: for a whole day, give midnight as both'],
  [/^pin (\d): ms: give 1 to (\d+)$/, (_, pin, ms) => `OUT${pin}: give a time of at most ${Number(ms) / 1000} seconds`],
  [/^pin (\d): ms: (an opener .*) (\d+)$/, (_, pin, text, ms) => `OUT${pin}: ${text} ${Number(ms) / 1000} seconds`],
  [/^pins: .* pin (\d) and pin (\d) are a strike or opener$/, 'a reader works one door, but OUT$1 and OUT$2 are both a lock or an opener'],
  [/^pins: .* pin (\d) and pin (\d) are a contact$/, 'a reader watches one door, but OUT$1 and OUT$2 are both a door sensor'],
  [/^pins: .* pin (\d) is a machine and pin (\d) a \w+$/, 'a reader works one machine or one door, so OUT$1 and OUT$2 can’t both switch one'],
  [/^access: only the gateway can decide for a machine.*/, 'only the People list can decide for a machine: choose it above'],
  [/^unlock_schedule: .*/, 'only a door with a lock can be kept unlocked'],
  [/^held_open_s: give (1 to \d+ seconds).*/, 'for the left-open alarm, give $1'],
  [/^give "name".*/, 'give a name'],
  [/^"(group|schedule)" is missing$/, 'give the $1 a name'],
  [/^until_time: it is the same.*/, 'the two times are the same, which leaves no time between them'],
  [/^until_time: 00:00 is the start.*/, 'for the end of the last day, leave its time empty'],
  [/^person: /, 'member number: '],
  [/^(account|password|old_password|until|from|since|to|card|uid|tag|group|schedule|days|from_time|until_time): /, ''],
];

/**
 * @param {string} message
 * @param {(did: number) => string | undefined} nameOf
 */
export function plainMessage(message, nameOf) {
  let text = message;
  for (const [pattern, words] of rewordings) text = typeof words === 'string' ? text.replace(pattern, words) : text.replace(pattern, words);
  // What is in quotes is a user's own text.
  text = text.replace(/"(?:[^"\\]|\\.)*"|\breader (\d+)\b/g, (found, did) => (did && nameOf(Number(did))) || found);
  return text.charAt(0).toUpperCase() + text.slice(1) + (/[.\n]$/.test(text) ? '' : '.');
}
