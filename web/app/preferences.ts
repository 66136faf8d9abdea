import { signal } from '@preact/signals';
import { storedRecord } from './stored.ts';

/** Beyond this, the choices that were made longest ago are forgotten. */
const MAX_CHOICES = 2000;

/** By `NAME`, or by `NAME@MACHINE` for one machine. Oldest first. */
const stored = storedRecord<unknown>('vrdp-web.preferences', 1, 'choices');

// Another tab's choices are not taken up live: two consoles side by side may want different views.
const current = signal(stored.load() ?? {});

/** A choice that cannot be stored still holds for this page. */
function choose(key: string, value: unknown): void {
  const withChoice = (choices: [string, unknown][]) =>
    choices
      .filter(([other]) => other !== key)
      .concat([[key, value]])
      .slice(-MAX_CHOICES);
  current.value = Object.fromEntries(withChoice(Object.entries(current.peek())));
  stored.update(withChoice);
}

interface Preference<T> {
  /** The machine's own choice, else the global one, else the default. A component that calls it stays current. */
  get(machineId?: string): T;
  set(value: T, machineId?: string): void;
}

/** A choice that this browser remembers. A stored value that is not `valid` (by default, of another type) is ignored. */
export function preference<T>(
  name: string,
  fallback: T,
  valid: readonly T[] | ((value: unknown) => boolean) = (value) => typeof value === typeof fallback,
): Preference<T> {
  const keyFor = (machineId?: string) => (machineId === undefined ? name : `${name}@${machineId}`);
  const isValid = (value: unknown): value is T =>
    value !== undefined && (typeof valid === 'function' ? valid(value) : valid.includes(value as T));
  return {
    get: (machineId) => [current.value[keyFor(machineId)], current.value[name]].find(isValid) ?? fallback,
    set: (value, machineId) => choose(keyFor(machineId), value),
  };
}
