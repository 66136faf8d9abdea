import { expect, test } from 'vitest';
import { inviterAway } from '../../../protocol/failures/sharing.ts';
import { keyDownMessage } from '../../../protocol/input/messages.ts';
import { watchMessage } from '../../../protocol/picture/messages.ts';
import { rgb } from '../../../protocol/screen/framebuffer.ts';
import { requestControlMessage, takeControlMessage } from '../../../protocol/sharing/messages.ts';
import { auditLog, person } from '../../support/people.ts';
import { watchPicture } from '../../support/picture-viewer.ts';
import { desktopPicture, shrunkPicture, wrongPixels } from '../../support/pictures.ts';
import { collect } from '../../support/server.ts';
import { start } from '../accounts/rig.ts';
import { accept, attend, invite } from './rig.ts';

const TILE = { watchOnly: true };

test('a tile never has control, keeps none for its person, and escorts no visitor', async () => {
  const { server, gateway } = await start();
  const keys = collect(server, 'key');
  const ann = await person(gateway, 'ann', { '*': ['operator'] });
  const tile = await attend(gateway, TILE);
  expect(tile.opened.permissions).toEqual(['view']);
  await tile.does(takeControlMessage);
  await tile.does(requestControlMessage, { wanted: true });
  await tile.does(keyDownMessage, { key: 'KeyA' });
  expect(tile.presence()).toMatchObject({ people: [{ inControl: false }], onlookers: [tile.id] });

  const visitor = await accept(gateway, await invite(gateway, { onlyWhileHere: true }));
  expect((await attend(visitor)).failure.message).toBe(inviterAway().message);

  const own = await attend(gateway);
  expect(own.presence()).toMatchObject({ people: [{ inControl: true }], onlookers: [] });
  await tile.does(keyDownMessage, { key: 'KeyA' });
  own.close();
  await expect.poll(() => tile.presence().onlookers).toEqual([tile.id]);

  const student = await attend(ann);
  expect(student.holder()).toBe('ann');
  await student.does(keyDownMessage, { key: 'KeyB' });
  await expect.poll(() => keys.length).toBe(1);
  expect(JSON.stringify(keys)).toContain(String(0x30));
  await expect.poll(() => tile.holder()).toBe('ann');
  await gateway.parts.audit.written();
  expect(await auditLog(gateway, { action: 'control.changed' })).toEqual([]);
});

test("a tile is its person's viewer: granted, audited, revoked, and no easier to remove", async () => {
  const { gateway } = await start();
  const teacher = await person(gateway, 'teacher', { web: ['administer'] });
  await expect(attend(teacher, { ...TILE, machine: 'db' })).rejects.toThrow('403');
  const tile = await attend(teacher, TILE);
  const colleague = await attend(await person(gateway, 'colleague', { web: ['administer'] }));
  expect(colleague.presence().people[0]).toMatchObject({ name: 'teacher', removable: false });

  await teacher.change({ grants: {} });
  await expect.poll(() => tile.failure?.code).toBe('not-allowed');
  await expect
    .poll(() => auditLog(gateway, { action: 'console.closed' }))
    .toMatchObject([{ actor: 'teacher', details: { monitor: 1, watchOnly: true } }]);
});

test('each tile gets the mean of the pixels at its own size, through changes and resizes', async () => {
  const { server, gateway } = await start({ server: { monitors: [{ width: 642, height: 401 }] } });
  let picture = desktopPicture({ width: 642, height: 401 });
  server.paint(picture);
  const viewers = [await attend(gateway, TILE), await attend(gateway, TILE), await attend(gateway)];
  const tiles = [{ width: 150, height: 100 }, { width: 900, height: 120 }, undefined];
  const sinks = viewers.map((viewer, index) => watchPicture(viewer, 'exact', tiles[index]));
  async function expectFactors(...factors) {
    for (const [index, expected] of factors.map((factor) => shrunkPicture(picture, factor)).entries())
      await expect.poll(() => wrongPixels(sinks[index].picture, expected)).toBe(0);
  }
  await expectFactors(4, 3, 1);

  picture.fill({ x: 127, y: 95, width: 515, height: 306 }, rgb(255, 255, 255));
  server.paint(picture);
  await expectFactors(4, 3, 1);

  viewers[0].send(watchMessage, { watching: true, quality: 'exact', tile: { width: 0, height: 0 } });
  await expectFactors(16, 3, 1);

  picture = desktopPicture({ width: 800, height: 480 });
  server.setMode(picture);
  await expectFactors(16, 4, 1);
});
