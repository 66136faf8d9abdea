import { expect, onTestFinished, test } from 'vitest';
import { runGateway } from '../../support/in-process.ts';
import { auditLog, person } from '../../support/people.ts';
import { openSerial, startSerialPort } from '../../support/serial.ts';
import { startServer } from '../../support/server.ts';
import { attend, visitor } from '../sharing/rig.ts';

const SIZE = { width: 64, height: 64 };

test("one person's connections to a machine are one session, which can be joined and ended", async () => {
  const [server, port] = [
    await startServer({ monitors: [SIZE, SIZE], connections: 'multi' }),
    await startSerialPort(),
  ];
  const address = `127.0.0.1:${server.port}`;
  const gateway = await runGateway({
    targets: { web: { address, name: 'Web', serial: port.address }, db: address },
  });
  onTestFinished(() => Promise.all([gateway, server, port].map((each) => each.close())));
  const list = async () => (await (await gateway.fetch('/api/live-sessions')).json()).sessions;
  const join = (id) => gateway.fetch(`/api/live-sessions/${id}/join`, { method: 'POST' });
  const end = (id) => gateway.fetch(`/api/live-sessions/${id}`, { method: 'DELETE' });
  const ann = await person(gateway, 'ann', { '*': ['operator', 'serial'] });

  const serial = await openSerial(ann, 'web');
  const [{ id, since, activity }] = await list();
  expect(activity).toBeUndefined();
  expect(await (await join(id)).json()).toMatchObject({ code: 'nothing-to-join' });

  const screen = await attend(ann, { monitor: 2 });
  const guest = await visitor(gateway, { access: 'control' }, 'Gil');
  const tile = await attend(ann, { machine: 'db', watchOnly: true });
  const web = { id: 'web', name: 'Web' };
  expect(await list()).toMatchObject([
    {
      id,
      since,
      person: 'ann',
      address: '127.0.0.1',
      machine: web,
      activity: 'controls',
      monitors: [2],
      serialPorts: [1],
    },
    { person: 'Gil (visitor)', visitor: true, you: false, machine: web, activity: 'watches' },
    { person: 'ann', visitor: false, machine: { id: 'db' }, activity: 'tile' },
  ]);

  expect(await (await join(id)).json()).toEqual({ machine: 'web', monitor: 2 });
  expect((await end(id)).status).toBe(204);
  const reason = { code: 'removed', message: 'Owner ended your session at this machine.' };
  await expect.poll(() => [screen.failure, serial.failure()]).toMatchObject([reason, reason]);
  expect([guest.failure, tile.failure]).toEqual([undefined, undefined]);
  expect(await list()).toHaveLength(2);
  expect([(await end(id)).status, (await join(id)).status]).toEqual([404, 404]);

  const entry = { actor: 'Owner', machine: 'Web', details: { person: 'ann', from: '127.0.0.1' } };
  for (const action of ['session.joined', 'session.ended'])
    await expect.poll(() => auditLog(gateway, { action })).toMatchObject([entry]);
});
