import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it, onTestFinished } from 'vitest';
import { messageFor } from '../../../gateway/services/webhooks/message.ts';
import { runGateway } from '../../support/in-process.ts';
import { person } from '../../support/people.ts';
import { scratchFolder } from '../../support/processes.ts';
import { isSigned, startReceiver } from '../../support/receiver.ts';
import { fillDisk } from '../../support/store-faults.ts';

const soon = { interval: 10 };

async function start(config) {
  const gateway = await runGateway({ demo: true, ...config });
  await gateway.parts.machines.loaded();
  const vm = gateway.parts.machines.list().find(({ info }) => info?.state === 'running');
  const call = async (path, json) => (await gateway.fetch(`/api/${path}`, { json })).json();
  return { gateway, vm, call, power: (action) => call(`machines/${vm.id}/power?wait=true`, { action }) };
}

it('sends in order what a receiver missed, after a restart with another key, and keeps its address secret', async () => {
  const [receiver, dataDir] = [await startReceiver(), scratchFolder()];
  onTestFinished(receiver.close);
  const [oldKey, key] = ['a', 'b'].map((letter) => letter.repeat(40));
  const first = await start({ dataDir, accounts: { key: oldKey } });
  const url = `${receiver.origin.replace('//', '//ann:hush-1@')}/hush-2`;
  const { id, secret } = await first.call('webhooks', { name: 'pager', url, events: 'all' });
  receiver.status = 302;
  for (const action of ['pause', 'resume']) await first.power(action);
  await expect
    .poll(() => first.call('webhooks'), soon)
    .toMatchObject([{ waiting: 2, problem: 'The receiver answered with HTTP status 302.' }]);
  const shown = JSON.stringify([await first.call('webhooks'), await first.call(`webhooks/${id}/test`, {})]);
  await first.gateway.close();
  const kept = readdirSync(dataDir)
    .filter((name) => name.startsWith('store'))
    .map((name) => readFileSync(join(dataDir, name), 'latin1'));
  expect([shown, first.gateway.log(), ...kept].join()).not.toMatch(/hush|whsec/);

  receiver.status = 200;
  const second = await start({ dataDir, accounts: { key, oldKey } });
  onTestFinished(second.gateway.close);
  await expect
    .poll(() => receiver.events().map(({ kind, by }) => `${kind} by ${by}`), { ...soon, timeout: 60_000 })
    .toEqual(['paused by Owner', 'resumed by Owner']);
  for (const request of receiver.requests) {
    expect(request).toMatchObject({
      path: '/hush-2',
      headers: { authorization: `Basic ${btoa('ann:hush-1')}` },
    });
    expect(isSigned(request, secret)).toBe(true);
  }
}, 90_000);

it('sends an event once although the store is on the full disk, and later shows a viewer all but who did it', async () => {
  const [receiver, { gateway, vm, call, power }] = await Promise.all([startReceiver(), start()]);
  onTestFinished(() => Promise.all([receiver.close(), gateway.close()]));
  await call('webhooks', { name: 'pager', url: receiver.origin, events: 'all' });
  const disk = fillDisk();
  await power('pause');
  await expect.poll(receiver.events, soon).toMatchObject([{ kind: 'paused' }]);
  expect(await call(`machines/${vm.id}/events`)).toMatchObject([{ kind: 'paused' }]);
  disk.mockRestore();
  await power('resume');
  await expect.poll(receiver.events, soon).toMatchObject([{ kind: 'paused' }, { kind: 'resumed' }]);
  expect(await gateway.parts.store.selectFrom('events').select('id').execute()).toHaveLength(2);

  const viewer = await person(gateway, 'viewer', { [vm.id]: ['view'] });
  const seen = await (await viewer.fetch(`/api/machines/${vm.id}/events`)).json();
  expect(seen.map(({ kind, by }) => [kind, by])).toEqual([
    ['resumed', undefined],
    ['paused', undefined],
  ]);
});

it("keeps a VM's name text, for Slack and for ntfy", () => {
  const machine = { id: 'id', name: '<!channel> `*Büro*` @all\r\nClick: x & y' };
  const event = { id: '1', kind: 'crashed', machine, host: { id: 'local', name: 'srv' } };
  const make = (format) => messageFor(event, format, 'whsec_AAAA', new URL('https://vm.example/'));
  const link = 'https://vm.example/#/machines/id/details/events';
  expect(JSON.parse(make('slack').body)).toEqual({
    text: `\`&lt;!channel&gt; ˋ*Büro*ˋ @\u200Ball Click: x &amp; y\` on \`srv\`: Crashed. <${link}|Open>`,
  });
  expect(make('ntfy')).toMatchObject({
    headers: { title: 'Crashed', click: link, 'x-priority': 'high' },
    body: '<!channel> `*Büro*` @all Click: x & y on srv: Crashed.',
  });
});
