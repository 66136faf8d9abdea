/** An incident is what nobody planned. A recovery ends one. */
const KINDS = {
  started: { label: 'Started', weight: 'routine' },
  paused: { label: 'Paused', weight: 'routine' },
  resumed: { label: 'Resumed', weight: 'routine' },
  saved: { label: 'Saved', weight: 'routine' },
  'shut-down': { label: 'Shut down', weight: 'routine' },
  'powered-off': { label: 'Powered off', weight: 'routine' },
  teleported: { label: 'Teleported', weight: 'routine' },
  discarded: { label: 'Saved state discarded', weight: 'routine' },
  crashed: { label: 'Crashed', weight: 'incident' },
  'guru-meditation': { label: 'Guru meditation', weight: 'incident' },
  'disk-full': { label: "Paused: the host's disk is full", weight: 'incident' },
  'paused-by-error': { label: 'Paused by an error', weight: 'incident' },
  inaccessible: { label: 'Its settings cannot be read', weight: 'incident' },
  accessible: { label: 'Its settings can be read again', weight: 'recovery' },
  restarted: { label: 'Restarted after a crash', weight: 'recovery' },
  'not-restarted': { label: 'Not restarted', weight: 'incident' },
  'host-lost': { label: 'Host lost', weight: 'incident' },
  'host-stopped': { label: 'Host gone, after its VMs were stopped', weight: 'routine' },
  'host-back': { label: 'Host back', weight: 'recovery' },
  test: { label: 'This webhook works', weight: 'routine' },
} as const;

export type EventKind = keyof typeof KINDS;

export const EVENT_KINDS = Object.keys(KINDS) as EventKind[];

export const labelOf = (kind: EventKind): string => KINDS[kind].label;
export const weightOf = (kind: EventKind) => KINDS[kind].weight;

export const MAX_RESTARTS_PER_HOUR = 20;
