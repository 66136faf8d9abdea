import { setTimeout as sleep } from 'node:timers/promises';
import { keyDownMessage, keyUpMessage, pointerMessage } from '../../protocol/input/messages.ts';
import { SCANCODES } from '../../protocol/keyboard/scancodes.ts';
import { failedMessage } from '../../protocol/relay/session-messages.ts';
import { watchPicture } from '../support/picture-viewer.ts';
import { desktopPicture, photoPicture, seededRandom, textPicture, wrongPixels } from '../support/pictures.ts';
import { openViewer } from '../support/viewer.ts';

export const SCREEN = { width: 640, height: 480 };
const OTHER_SCREEN = { width: 512, height: 384 };
const PATCH = { width: 96, height: 48 };
const STEP_MS = 400;
const STEPS_PER_VISIT = 50;
const STEPS_PER_MODE = 300;
const PATIENCE_MS = 60_000;
const RECOVERY_MS = 5000;

const desktops = [SCREEN, OTHER_SCREEN].map((size) => desktopPicture(size));

async function until(what, condition) {
  const deadline = performance.now() + PATIENCE_MS;
  while (!(await condition())) {
    if (performance.now() > deadline) throw new Error(`Waited ${PATIENCE_MS / 1000} s for ${what}.`);
    await sleep(100);
  }
}

/** One machine, and the people who use it. What a viewer should not have met is kept in `mishaps`. */
export class Workload {
  readonly done = { cycles: 0, visits: 0, changes: 0, keys: 0 };
  readonly mishaps = [];
  readonly #gateway;
  readonly #machine;
  readonly #server;
  readonly #random;
  readonly #viewers = new Set();
  readonly #keysDown = new Set();
  #connected = false;

  constructor(gateway, machine, server, seed) {
    this.#gateway = gateway;
    this.#machine = machine;
    this.#server = server;
    this.#random = seededRandom(seed);
    server.paint(desktops[0]);
    server.on('connect', () => (this.#connected = true)).on('disconnect', () => (this.#connected = false));
    server.on('key', (byte) => {
      this.#keysDown[byte & 0x80 ? 'delete' : 'add'](byte & 0x7f);
      if (byte < 0x80) this.done.keys++;
    });
  }

  /** From no connection to the exact picture and back, leaving with a key held. */
  cycle() {
    return this.#attempt(async () => {
      const viewer = await this.#join();
      await this.#expectPicture(viewer);
      await this.#leaveLast(viewer);
      this.done.cycles++;
    });
  }

  /** One viewer stays and works, and others come and go, until the time is up. */
  async work(ms) {
    const end = performance.now() + ms;
    while (performance.now() < end) await this.#attempt(() => this.#workUntil(end));
  }

  /** The run goes on after a mishap, so that it still yields its figures. */
  async #attempt(action) {
    try {
      await action();
    } catch (error) {
      const told = [...this.#viewers].map(({ ending }) => ending ?? 'connected').join(', ');
      this.mishaps.push(`${error.message} Viewers: ${told}. Keys down: ${this.#keysDown.size}.`);
      console.error(new Date().toISOString(), this.#machine, this.mishaps.at(-1));
      for (const viewer of this.#viewers) this.#leave(viewer);
      await sleep(RECOVERY_MS);
      this.#keysDown.clear();
    }
  }

  async #workUntil(end) {
    const worker = await this.#join();
    await this.#expectPicture(worker);
    let visitor;
    for (let step = this.#random(STEPS_PER_MODE); performance.now() < end; step++) {
      this.#changeScreen(step);
      worker.send(pointerMessage, { position: this.#somewhere(), buttons: 0 });
      if (step % 4 === 0)
        for (const each of [keyDownMessage, keyUpMessage]) worker.send(each, { key: 'KeyA' });
      if (step % STEPS_PER_VISIT === 0) {
        visitor = await this.#join();
        await this.#expectPicture(visitor);
        this.done.visits++;
      } else if (visitor && step % STEPS_PER_VISIT === STEPS_PER_VISIT / 2) this.#leave(visitor);
      await sleep(STEP_MS);
    }
    if (visitor) this.#leave(visitor);
    await this.#expectPicture(worker);
    await this.#leaveLast(worker);
  }

  #somewhere() {
    const [x, y] = ['width', 'height'].map((side) => this.#random(OTHER_SCREEN[side] - PATCH[side]));
    return { x, y };
  }

  #changeScreen(step) {
    const draw = step % 5 === 0 ? photoPicture : textPicture;
    if (step % STEPS_PER_MODE === 0) this.#server.setMode(desktops[(step / STEPS_PER_MODE) % 2]);
    else this.#server.paint(draw(PATCH, this.#random(1e9)), this.#somewhere());
    this.done.changes++;
  }

  async #join() {
    const viewer = await openViewer(this.#gateway, { machine: this.#machine });
    if (viewer.failure) throw new Error(viewer.failure.message);
    // The helpers keep every message and frame for a test to look at, which would be a leak here.
    viewer.socket.removeAllListeners('message');
    const sink = watchPicture(viewer);
    viewer.socket.on('message', () => sink.frames.splice(0));
    viewer.on(failedMessage, ({ message }) => (viewer.ending = message));
    viewer.socket.on('error', () => {}).on('close', () => (viewer.ending ??= 'closed'));
    this.#viewers.add(viewer);
    return Object.assign(viewer, { sink });
  }

  async #expectPicture({ sink }) {
    const expected = await this.#server.screenshot();
    const wrong = () => (sink.picture ? wrongPixels(sink.picture, expected) : expected.pixels.length);
    await until('the exact picture', () => wrong() === 0).catch(({ message }) => {
      const widths = `${sink.picture?.width} pixels wide, the guest's ${expected.width}`;
      throw new Error(`${message} ${wrong()} pixels are wrong; it is ${widths}.`);
    });
  }

  /** Half say goodbye, and half vanish. */
  #leave(viewer) {
    const { socket } = viewer;
    this.#viewers.delete(viewer);
    if (this.#random(2)) socket.close();
    else socket.terminate();
  }

  async #leaveLast(viewer) {
    viewer.send(keyDownMessage, { key: 'KeyB' });
    await until('the key to go down', () => this.#keysDown.has(SCANCODES.KeyB));
    this.#leave(viewer);
    await until('the console to close', () => !this.#connected);
    if (this.#keysDown.size > 0) throw new Error('A key stayed down after its viewer had left.');
  }
}
