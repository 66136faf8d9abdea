import fc from 'fast-check';
import { describe, expect, it, vi } from 'vitest';
import { KEY_INTERVAL_MS, SLOW_KEY_INTERVAL_MS } from '../../../gateway/channels/input/chord-player.ts';
import { inputFeature } from '../../../gateway/channels/input/feature.ts';
import { LOCK_WAIT_MS } from '../../../gateway/channels/input/guest-devices.ts';
import { MAX_DELAY_MS } from '../../../gateway/channels/input/input-queue.ts';
import { LOOK_INTERVAL_MS } from '../../../gateway/channels/input/pause-watch.ts';
import { MAX_BACKLOG_BYTES } from '../../../gateway/channels/input/pointer-relay.ts';
import { MAX_EVENT_BURST } from '../../../gateway/channels/input/viewer-input.ts';
import * as input from '../../../protocol/input/messages.ts';
import { Layout } from '../../../protocol/keyboard/layout.ts';
import { rig, useFakeClock } from './rig.ts';

useFakeClock();

function start() {
  const guest = { down: new Set(), strokes: [], buttons: 0, notches: 0, syncs: [] };
  const devices = {
    key(scancode, down) {
      guest.down[down ? 'add' : 'delete'](scancode);
      guest.strokes.push(Date.now());
    },
    syncLocks: (locks) => guest.syncs.push({ ...locks, at: Date.now() }),
    pointer: (_, buttons) => Object.assign(guest, { buttons }),
    wheel: (notches) => Object.assign(guest, { notches: guest.notches + notches }),
  };
  return { guest, ...rig(inputFeature, { input: devices }) };
}

const press = (viewer, key, locks) => viewer.says(input.keyDownMessage, { key, locks });
const point = (viewer, buttons) => viewer.says(input.pointerMessage, { position: { x: 1, y: 2 }, buttons });

function stall(viewer) {
  viewer.stall();
  viewer.stalled = false;
}

it('a character without keys goes to a server that takes Unicode, in its turn', () => {
  const typed = [];
  const devices = {
    key: (code, down) => down && typed.push(code),
    syncLocks() {},
    character: (text) => typed.push(text),
  };
  const viewer = rig(inputFeature, { input: devices, unicodeInput: true }).join();
  expect(viewer.got(input.unicodeOfferMessage)).toHaveLength(1);
  viewer.says(input.playMessage, { chords: new Layout('us', true).spell('a😀b'), text: true });
  vi.advanceTimersByTime(1000);
  expect(typed).toEqual([0x1e, '😀', 0x30]);
});

describe("the guest's keyboard and mouse", () => {
  it('hold nothing once the viewers have gone, whatever they did', () => {
    const key = fc.constantFrom('KeyA', 'ShiftLeft', 'AltRight', 'CapsLock', 'NumLock', 'Pause');
    const lock = fc.constantFrom(undefined, false, true);
    const locks = fc.option(fc.record({ caps: lock, num: lock, scroll: lock }), { nil: undefined });
    const act = fc.oneof(
      fc.tuple(key, locks).map(
        ([key, locks]) =>
          (viewer) =>
            press(viewer, key, locks),
      ),
      key.map((key) => (viewer) => viewer.says(input.keyUpMessage, { key })),
      fc.nat(255).map((buttons) => (viewer) => point(viewer, buttons)),
      fc.nat(30).map((ms) => () => vi.advanceTimersByTime(ms)),
      fc.constant(stall),
    );
    const acts = fc.array(fc.tuple(fc.nat(1), act), { size: 'medium' });
    const property = fc.property(fc.array(fc.array(key, { maxLength: 3 })), acts, (chords, acts) => {
      const { guest, join, lifetime } = start();
      const viewers = [join(), join()];
      viewers[0].says(input.playMessage, { chords, text: true });
      for (const [who, act] of acts) act(viewers[who]);
      for (const viewer of viewers) viewer.lifetime.end();
      vi.advanceTimersByTime(MAX_DELAY_MS);
      expect([[...guest.down], guest.buttons]).toEqual([[], 0]);
      lifetime.end();
    });
    fc.assert(property, { seed: 4 });
  });

  it("keep one viewer's key and button down when another lets go of the same", () => {
    const { guest, join } = start();
    const viewers = [join(), join()];
    for (const viewer of viewers) {
      press(viewer, 'ShiftLeft');
      point(viewer, 1);
    }
    viewers[0].lifetime.end();
    expect([[...guest.down], guest.buttons]).toEqual([[0x2a], 1]);
  });

  it('take nothing from a viewer who may only watch, and no code that is not a key', () => {
    const { guest, join } = start();
    const watcher = join(['view']);
    press(watcher, 'KeyA');
    point(watcher, 1);
    watcher.says(input.wheelMessage, { notches: 1 });
    watcher.says(input.playMessage, { chords: [['KeyA']], text: false });
    expect(guest).toMatchObject({ strokes: [], buttons: 0, notches: 0 });
    expect(() => input.keyUpMessage.decode(Uint8Array.of(input.keyUpMessage.type, 0xff, 0))).toThrow(
      /no key/,
    );
  });

  it('drop a flood with one warning, but never a release', () => {
    const { guest, join } = start();
    const viewer = join();
    point(viewer, 1);
    for (let count = 0; count < 2 * MAX_EVENT_BURST; count++) press(viewer, 'KeyA');
    expect(guest.strokes).toHaveLength(MAX_EVENT_BURST - 1);
    viewer.says(input.keyUpMessage, { key: 'KeyA' });
    point(viewer, 0);
    expect([guest.down.size, guest.buttons, viewer.got(input.inputDroppedMessage).length]).toEqual([0, 0, 1]);
  });

  it.each([
    [KEY_INTERVAL_MS, false],
    [SLOW_KEY_INTERVAL_MS, true],
  ])('get text at a steady %i ms, with Caps Lock off', (intervalMs, slow) => {
    const { guest, join } = start();
    const viewer = join();
    viewer.says(input.playMessage, { chords: [['ShiftLeft', 'KeyA'], ['KeyB']], text: true, slow });
    vi.advanceTimersByTime(1000);
    expect(guest.strokes.map((at) => (at - guest.strokes[0]) / intervalMs)).toEqual([0, 1, 1, 3, 4, 4]);
    expect(guest.strokes[0] - guest.syncs[0].at).toBeGreaterThanOrEqual(LOCK_WAIT_MS.typing);
    expect(guest.syncs).toMatchObject([{ caps: false }]);
    expect(viewer.got(input.playedMessage)).toEqual([{ count: 2, paused: false }]);
  });

  it('get no key until the light of a lock has had time, and never fall far behind for it', () => {
    const { guest, join } = start();
    const viewer = join();
    const tap = (key) => press(viewer, key) ?? viewer.says(input.keyUpMessage, { key });
    press(viewer, 'KeyA', { caps: true });
    vi.advanceTimersByTime(LOCK_WAIT_MS.changed - 1);
    expect([guest.syncs.length, guest.strokes.length]).toEqual([1, 0]);
    for (let count = 0; count < 100; count++) tap('CapsLock');
    vi.advanceTimersByTime(MAX_DELAY_MS);
    expect(guest.strokes).toHaveLength(201);
  });

  it.each([
    ['paused', 'running', { count: 1, paused: false }],
    ['running', 'paused', { count: 0, paused: true }],
    ['paused', 'paused', { count: 0, paused: true }],
  ])('get text by what VirtualBox says, for a VM that was %s and is %s', async (known, actual, played) => {
    const { machine, join } = start();
    const viewer = join();
    machine.summary.state = known;
    machine.refresh = () => Promise.resolve().then(() => Object.assign(machine.summary, { state: actual }));
    vi.advanceTimersByTime(LOOK_INTERVAL_MS);
    viewer.says(input.playMessage, { chords: [['KeyA']], text: true, confirm: true });
    await vi.advanceTimersByTimeAsync(1000);
    expect(viewer.got(input.playedMessage)).toEqual([played]);
  });

  it('take no press while the VM is paused, and get each release again afterwards', () => {
    const { guest, machine, join } = start();
    const viewer = join();
    const become = (state) => {
      machine.summary.state = state;
      vi.advanceTimersByTime(2 * LOOK_INTERVAL_MS);
    };
    press(viewer, 'ShiftLeft');
    become('paused');
    // VirtualBox's queue was full, and lost the release.
    guest.down.add(0x2a);
    press(viewer, 'KeyA');
    point(viewer, 1);
    expect([[...guest.down], guest.buttons]).toEqual([[0x2a], 0]);
    expect(viewer.got(input.inputRefusedMessage)).toEqual([{ cause: 'paused' }]);
    become('running');
    expect([...guest.down]).toEqual([]);
  });

  it('get those releases with the modifiers last, since a key may be repeating', () => {
    const released = [];
    const { machine, join } = rig(inputFeature, {
      input: { key: (code, down) => down || released.push(code) },
    });
    const viewer = join();
    for (const key of ['KeyA', 'ShiftLeft', 'KeyB']) press(viewer, key);
    for (const state of ['paused', 'running']) {
      machine.summary.state = state;
      vi.advanceTimersByTime(2 * LOOK_INTERVAL_MS);
    }
    expect(released.slice(-3)).toEqual([0x30, 0x1e, 0x2a]);
  });
});

describe('a connection that stalls', () => {
  const [CONTROL, C] = [0x1d, 0x2e];
  function holding() {
    const { guest, join } = start();
    const viewer = join();
    for (const key of ['ControlLeft', 'KeyA']) press(viewer, key);
    point(viewer, 1);
    return { viewer, join, held: () => [[...guest.down], guest.buttons] };
  }

  it("loses what it holds, but not a colleague's keys", () => {
    const { viewer, join, held } = holding();
    press(join(), 'KeyC');
    stall(viewer);
    expect(held()).toEqual([[C], 0]);
  });

  it('presses and types nothing until it is through, and is told so', () => {
    const { viewer, held } = holding();
    viewer.stall();
    press(viewer, 'KeyC');
    viewer.says(input.playMessage, { chords: [['KeyC']], text: false });
    expect(held()).toEqual([[], 0]);
    expect(viewer.got(input.inputRefusedMessage)).toEqual([{ cause: 'late' }]);
    expect(viewer.got(input.playedMessage)).toEqual([{ count: 0, paused: false }]);
  });

  it('and comes back has its modifiers again for the next key, and clicks nothing twice', () => {
    const { viewer, held } = holding();
    stall(viewer);
    point(viewer, 1);
    expect(held()).toEqual([[], 0]);
    press(viewer, 'KeyC');
    for (const buttons of [0, 1]) point(viewer, buttons);
    expect(held()).toEqual([[CONTROL, C], 1]);

    stall(viewer);
    viewer.says(input.keyUpMessage, { key: 'ControlLeft' });
    press(viewer, 'KeyC');
    vi.advanceTimersByTime(KEY_INTERVAL_MS);
    expect(held()).toEqual([[C], 0]);
  });
});

it("a pointer's shape crosses once, and a slow viewer skips to the latest", () => {
  const { screen, join } = start();
  const viewer = join();
  const show = (shade) =>
    screen.sink.pointerChanged({
      width: 1,
      height: 1,
      hotspot: { x: 0, y: 0 },
      rgba: Uint8Array.of(shade, 0, 0, 255),
    });
  for (const shade of [1, 2, 1]) show(shade);
  viewer.backlog = MAX_BACKLOG_BYTES + 1;
  for (const shade of [3, 4]) show(shade);
  viewer.backlog = 0;
  vi.advanceTimersByTime(1000);
  const sent = viewer
    .got(input.pointerShapeMessage)
    .map(({ slot, shape }) => `${slot}:${shape?.rgba[0] ?? ''}`);
  expect(sent).toEqual(['0:1', '1:2', '0:', '2:4']);
});
