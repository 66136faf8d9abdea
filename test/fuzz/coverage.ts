import { Session } from 'node:inspector/promises';

const ROOT = new URL('../../', import.meta.url).href;

/** V8's block coverage of protocol/, gateway/ and web/. It has to start before they are loaded. */
export async function startCoverage() {
  const session = new Session();
  session.connect();
  await session.post('Profiler.enable');
  await session.post('Profiler.startPreciseCoverage', { callCount: true, detailed: true });
  /** For each file, one byte a character: whether it is in a function, and whether it has ever run. */
  const files = new Map();

  return {
    /** What has run since the last call, by file. */
    async take() {
      const { result } = await session.post('Profiler.takePreciseCoverage');
      const taken = new Map();
      for (const { url, functions } of result) {
        const path = url.replace(ROOT, '');
        if (!/^(protocol|gateway|web)\//.test(path)) continue;
        const length = Math.max(...functions.map(({ ranges }) => ranges[0].endOffset));
        if (!files.has(path)) files.set(path, { code: new Uint8Array(length), ran: new Uint8Array(length) });
        const file = files.get(path);
        const ran = new Uint8Array(length);
        // Outer ranges come first, and inner ones correct them.
        for (const { ranges } of functions.filter(({ ranges }) => ranges[0].startOffset > 0)) {
          file.code.fill(1, ranges[0].startOffset, ranges[0].endOffset);
          for (const { startOffset, endOffset, count } of ranges)
            ran.fill(count && 1, startOffset, endOffset);
        }
        for (let at = 0; at < length; at++) file.ran[at] |= ran[at];
        taken.set(path, ran);
      }
      return taken;
    },

    /** The share of the code in these files' functions that has run. */
    shareOf(pattern) {
      const count = (marks) => marks.reduce((sum, mark) => sum + mark, 0);
      const chosen = [...files].filter(([path]) => pattern.test(path));
      const total = (key) => chosen.reduce((sum, [, file]) => sum + count(file[key]), 0);
      return total('ran') / total('code');
    },
  };
}

/** What one target's corpus reaches. */
export class Reach {
  #files = new Map();

  lacks(taken) {
    return [...taken].some(([path, ran]) => {
      const known = this.#files.get(path) ?? [];
      for (let at = 0; at < ran.length; at++) if (ran[at] && !known[at]) return true;
      return false;
    });
  }

  add(taken) {
    for (const [path, ran] of taken) {
      const known = this.#files.get(path) ?? [];
      const joined = new Uint8Array(Math.max(ran.length, known.length));
      for (let at = 0; at < joined.length; at++) joined[at] = ran[at] | known[at];
      this.#files.set(path, joined);
    }
  }
}
