// The gateway's state as the page last heard it. live.js keeps it up to date.

export const live = {
  /** @type {Bridge} */
  bridge: {
    version: '', port: '', link: 'down', mode: 'auto', baud: 0, readers: [], problems: [], problem_details: [], lines: [],
    summary: { level: 'plain', state: 'Not known', detail: '' },
  },
  /** @type {Map<number, Reader>} */
  readers: new Map(),
  known: false, // the first states have come; no view is drawn before that
  lost: false,
  addon: false, // it runs as the Home Assistant add-on
  refused: '', // why the gateway refuses every call, though its feed comes through
};
