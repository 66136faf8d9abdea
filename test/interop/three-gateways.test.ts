import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect, it, onTestFinished } from 'vitest';
import { keyDownMessage } from '../../protocol/input/messages.ts';
import { SHARED_TOKEN } from '../support/cluster.ts';
import { launchGateway } from '../support/gateway.ts';
import { watchPicture } from '../support/picture-viewer.ts';
import { desktopPicture, wrongPixels } from '../support/pictures.ts';
import { freePort } from '../support/ports.ts';
import { hasPostgres, PASSWORD, startPostgres } from '../support/postgres.ts';
import { lacks } from '../support/programs.ts';
import { startProxy, withChanges } from '../support/proxies.ts';
import { scratchFolder } from '../support/scratch.ts';
import { collect, startServer } from '../support/server.ts';
import { openViewer } from '../support/viewer.ts';

const SIZE = { width: 160, height: 120 };
const MACHINES = ['vm0', 'vm1', 'vm2'];
const [SHIFT, RELEASE] = [0x2a, 0x80];
/** One person may have 100 invitations. */
const MOST_KEPT = 25;
const WRITE_PAUSE_MS = 40;

const example = (name) =>
  readFileSync(new URL(`../../docs/examples/three-gateways/${name}`, import.meta.url), 'utf8');

function owned(thing, ...how) {
  onTestFinished(() => thing.close(...how));
  return thing;
}

function caller(origin) {
  const headers = { authorization: `Bearer ${SHARED_TOKEN}` };
  const call = (path, json) =>
    fetch(origin + path, {
      headers: { ...headers, ...(json && { 'content-type': 'application/json' }) },
      ...(json && { method: 'POST', body: JSON.stringify(json) }),
    });
  return { origin, headers, call };
}

/** The manual's two files, moved to loopback. Each gateway holds the machine of its own number. */
async function deploy() {
  const scratch = owned(scratchFolder());
  const postgres = owned(await startPostgres());
  const database = await postgres.newDatabase();
  const servers = await Promise.all(MACHINES.map(async () => owned(await startServer({ monitors: [SIZE] }))));
  scratch.save('token', SHARED_TOKEN);
  scratch.save('database-password', PASSWORD);
  const manual = example('config.yaml');
  const targets = Object.fromEntries(MACHINES.map((id, index) => [id, `127.0.0.1:${servers[index].port}`]));
  const config = withChanges(manual, {
    'db.example.org/vrdp': `127.0.0.1:${postgres.port}/${database.name}`,
    '10.0.0.10': '127.0.0.1',
    '/srv/vrdp-web/recordings': scratch.path('recordings'),
    [manual.slice(manual.indexOf('virtualbox:'))]: `targets: ${JSON.stringify(targets)}`,
  });
  const args = ['--config', scratch.save('config.yaml', config), '--link', '127.0.0.1:0'];
  const [port, plainPort, ...ports] = await Promise.all([0, 1, 2, 3, 4].map(freePort));
  const launch = async (index) => {
    const gateway = owned(await launchGateway([...args, '--port', String(ports[index])]), 'SIGKILL');
    return { ...gateway, direct: caller(`http://127.0.0.1:${ports[index]}`) };
  };
  const gateways = await Promise.all([0, 1, 2].map(launch));
  await Promise.all(gateways.map(({ direct }, index) => direct.call(`/api/machines/vm${index}/people`)));

  const upstreams = ports.map((each, index) => [`10.0.0.1${index + 1}:8389`, `127.0.0.1:${each}`]);
  const changes = {
    ...Object.fromEntries(upstreams),
    // Node's fetch cannot be told to trust one certificate.
    server_name: `listen 127.0.0.1:${plainPort}; server_name`,
  };
  owned(await startProxy('nginx', { port, example: example('nginx.conf'), changes }));
  return {
    postgres,
    database,
    servers,
    gateways,
    launch,
    nginx: caller(`http://127.0.0.1:${plainPort}/vrdp`),
  };
}

/** Connects again whenever it is cut off, as a page does, but releases no key of its own accord. */
function keepWatching(nginx, machine, running) {
  const tab = { connections: 0 };
  void (async () => {
    while (running()) {
      const viewer = await openViewer(nginx, { machine }).catch(() => undefined);
      if (viewer?.opened) {
        Object.assign(tab, { viewer, sink: watchPicture(viewer), connections: tab.connections + 1 });
        await once(viewer.socket, 'close').catch(() => {});
      }
      await sleep(100);
    }
  })();
  return tab;
}

/** Makes invitations, and withdraws every other one. Keeps what was acknowledged, and the statuses of the rest. */
function keepWriting(nginx, machine, running) {
  const path = `/api/machines/${machine}/invitations`;
  const writer = { kept: [], revoked: [], refused: [] };
  async function write(revokes) {
    const made = await nginx.call(path, {});
    if (!made.ok) return writer.refused.push(made.status);
    const { id } = await made.json();
    if (!revokes) return writer.kept.push(id);
    const { ok, status } = await fetch(`${nginx.origin}${path}/${id}`, {
      method: 'DELETE',
      headers: nginx.headers,
    });
    return ok ? writer.revoked.push(id) : writer.refused.push(status);
  }
  writer.done = (async () => {
    for (let count = 0; running(); count++) {
      await write(count % 2 === 1 || writer.kept.length >= MOST_KEPT).catch((error) =>
        writer.refused.push(error.message),
      );
      await sleep(WRITE_PAUSE_MS);
    }
  })();
  return writer;
}

it.skipIf(!hasPostgres || lacks('nginx'))(
  'three gateways behind nginx outlive a kill, a crash of the database and an upgrade, and lose nothing',
  async () => {
    const { postgres, database, servers, gateways, launch, nginx } = await deploy();
    let running = true;
    onTestFinished(() => {
      running = false;
    });
    const tabs = [...MACHINES, ...MACHINES, ...MACHINES]
      .sort()
      .map((id) => keepWatching(nginx, id, () => running));
    const tabsOf = (index) => tabs.slice(3 * index, 3 * index + 3);
    const writers = MACHINES.map((id) => keepWriting(nginx, id, () => running));

    let round = 0;
    async function expectPictures() {
      const picture = desktopPicture(SIZE, ++round);
      for (const server of servers) server.paint(picture);
      const shows = ({ sink }) => Boolean(sink?.picture) && wrongPixels(sink.picture, picture) === 0;
      await expect.poll(() => tabs.map(shows)).not.toContain(false);
    }
    async function expectWrites() {
      const before = writers.map(({ revoked }) => revoked.length);
      await expect
        .poll(() => writers.every(({ revoked }, index) => revoked.length > before[index] + 1))
        .toBe(true);
    }
    await expectPictures();
    await expectWrites();

    // An upgrade costs a reconnect, and no request.
    expect(await gateways[1].close('SIGTERM')).toEqual([0, null]);
    const upgraded = launch(1);
    await expectPictures();
    await expectWrites();
    expect(writers.flatMap(({ refused }) => refused)).toEqual([]);
    gateways[1] = await upgraded;

    // A holder is killed while a key is down.
    const keys = collect(servers[0], 'key');
    tabsOf(0)[0].viewer.send(keyDownMessage, { key: 'ShiftLeft' });
    await expect.poll(() => keys).toContain(SHIFT);
    await gateways[0].close('SIGKILL');
    await expectPictures();
    await expect.poll(() => keys.findLast((key) => key % RELEASE === SHIFT)).toBe(SHIFT | RELEASE);
    await expectWrites();

    // The database crashes, and no console notices.
    const connections = tabs.map((tab) => tab.connections);
    const readiness = async () => (await gateways[2].direct.call('/readyz')).status;
    await postgres.stop('immediate');
    await expect.poll(readiness).toBe(503);
    await expectPictures();
    await postgres.start();
    await expect.poll(readiness).toBe(200);
    await expectWrites();
    await expectPictures();
    expect(tabs.map((tab) => tab.connections)).toEqual(connections);

    running = false;
    await Promise.all(writers.map(({ done }) => done));
    const stored = await database.sql('select id from passes');
    const audited = await database.sql('select action, details from audit');
    const isAudited = (action, id) => new RegExp(`^${action}.*${id}`, 'm').test(audited);
    for (const { kept, revoked, refused } of writers) {
      expect(kept.filter((id) => !stored.includes(id) || !isAudited('invitation.made', id))).toEqual([]);
      expect(revoked.filter((id) => stored.includes(id) || !isAudited('invitation.revoked', id))).toEqual([]);
      expect(refused.filter((status) => status === 500)).toEqual([]);
    }
  },
);
