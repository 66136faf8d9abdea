import { signal } from '@preact/signals';

const STORAGE_KEY = 'vrdp-web.preferences';
const VERSION = 1;
/** Beyond this, the choices that were made longest ago are forgotten. */
const MAX_CHOICES = 2000;

/** By `NAME`, or by `NAME@MACHINE` for one machine. Oldest first. */
type Choices = Readonly<Record<string, unknown>>;

/** Undefined when the storage is blocked, or holds a newer version: choices then last for this page only. */
function load(): Choices | undefined {
  try {
    const { version, choices } = Object(JSON.parse(localStorage.getItem(STORAGE_KEY) ?? '{}'));
    return version > VERSION ? undefined : Object(choices);
  } catch (error) {
    return error instanceof SyntaxError ? {} : undefined;
  }
}

// Another tab's choices are not taken up live: two consoles side by side may want different views.
const current = signal(load() ?? {});

function withChoice(choices: Choices, key: string, value: unknown): Choices {
  const others = Object.entries(choices).filter(([other]) => other !== key);
  return Object.fromEntries([...others, [key, value]].slice(-MAX_CHOICES));
}

function choose(key: string, value: unknown): void {
  current.value = withChoice(current.peek(), key, value);
  const stored = load();
  if (!stored) return;
  try {
    const choices = withChoice(stored, key, value);
    localStorage.setItem(STORAGE_KEY, JSON.stringify({ version: VERSION, choices }));
  } catch {
    // The storage is full. The choice still holds for this page.
  }
}

export interface Preference<T> {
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
