import { rgb } from '../../../protocol/screen/framebuffer.ts';
import { drawn } from '../../support/pictures.ts';
import { startServer } from '../../support/server.ts';
import type { Motion } from '../artwork/motions.ts';
import { CELL, CELLS, DARK, type Guest } from './guest.ts';

const KEY_A = 0x1e;

const block = (cells: number, level: number) =>
  drawn({ width: cells * CELL, height: CELL }, () => rgb(level, level, level));

/** For a machine without the lab, and for motions that a VM's memory would not hold. */
export async function simulatedGuest(motion: Motion): Promise<Guest> {
  const { width, height } = motion.opening;
  const server = await startServer({ monitors: [{ width, height }] });
  server.paint(motion.opening);
  const animation = await server.prepare(motion);
  let lit = 0;
  const lightCell = () => server.paint(block(1, 255), { x: lit++ * CELL, y: 0 });
  server.on('key', (byte: number) => byte === KEY_A && lightCell());
  return {
    port: server.port,
    play: () => animation.play(),
    clearCells() {
      lit = 0;
      server.paint(block(Math.min(CELLS, Math.floor(width / CELL)), DARK));
    },
    lightCell,
    screenshot: async () => server.screenshot(),
    close: () => server.close(),
  };
}
