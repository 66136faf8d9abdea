/** A record in `localStorage`, kept as `{ version, [field]: record }`. */
export function storedRecord<T>(key: string, version: number, field: string) {
  /** Undefined when the storage is blocked or holds a newer version. Damaged text counts as empty. */
  function load(): Readonly<Record<string, T>> | undefined {
    try {
      const stored = Object(JSON.parse(localStorage.getItem(key) ?? '{}'));
      return stored.version > version ? undefined : Object(stored[field]);
    } catch (error) {
      return error instanceof SyntaxError ? {} : undefined;
    }
  }

  /** Starts from what is stored now, as other tabs write too. False if it cannot be loaded, or is full. */
  function update(change: (entries: [string, T][]) => [string, T][]): boolean {
    const stored = load();
    if (!stored) return false;
    const text = JSON.stringify({ version, [field]: Object.fromEntries(change(Object.entries(stored))) });
    try {
      localStorage.setItem(key, text);
      return true;
    } catch {
      return false;
    }
  }

  return { load, update };
}
