import type { Usage } from '../virtualbox/capabilities/usage.ts';

const MB = 2 ** 20;

/** Swings between 0 and 1, differently for each VM. */
const wave = (id: string | undefined, periodMs: number) =>
  (1 + Math.sin(Date.now() / periodMs + (id?.charCodeAt(id.length - 1) ?? 0))) / 2;

/** Grows at an uneven rate. */
const total = (id: string | undefined, bytesPerMs: number, periodMs: number) =>
  Math.round(bytesPerMs * (Date.now() + 1.8 * periodMs * wave(id, periodMs)));

export const demoUsage: Usage = {
  async begin() {},
  async end() {},
  levels: async (id) => ({
    cpuPercent: Math.round(4 + 20 * wave(id, 9000) + 10 * wave(id, 1700)),
    memoryBytes: Math.round((id ? 1 : 8) * (1100 + 150 * wave(id, 40_000)) * MB),
  }),
  totals: async (id) => ({
    diskRead: total(id, 900, 7000),
    diskWritten: total(id, 300, 3000),
    received: total(id, 120, 5000),
    sent: total(id, 400, 11_000),
  }),
};
