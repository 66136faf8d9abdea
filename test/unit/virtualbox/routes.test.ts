import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, it, onTestFinished } from 'vitest';
import { launchGateway } from '../../support/gateway.ts';
import { collect } from '../../support/server.ts';
import { openViewer } from '../../support/viewer.ts';
import { holdProgress, startVBoxManage } from '../../support/virtualbox.ts';

const SECRET = 'teleporter-secret';

describe("the local VirtualBox's API", () => {
  const isos = mkdtempSync(join(tmpdir(), 'isos-'));
  const vms = {};
  let standIn;
  let gateway;

  beforeAll(async () => {
    writeFileSync(join(isos, 'setup.iso'), '');
    standIn = await startVBoxManage();
    standIn.host.takenPorts = ['3389'];
    const drafts = {
      off: { vrde: { enabled: false, address: '' }, teleporterPassword: SECRET },
      moving: { state: 'running' },
      clashing: { state: 'running', vrde: { ports: '3389' } },
    };
    for (const [name, draft] of Object.entries(drafts))
      vms[name] = await standIn.host.register({ name, ...draft });
    // With no flag but the folder, it has to find VBoxManage by itself.
    gateway = await launchGateway(['--iso-dir', isos], { env: { PATH: join(standIn.path, '..') } });
  });
  afterAll(async () => {
    await gateway.close();
    await standIn.close();
    rmSync(isos, { recursive: true });
  });

  const get = async (vm, path = '') => (await gateway.fetch(`/api/machines/${vm.id}${path}`)).json();
  const send = (vm, path, json, method = 'POST') =>
    gateway.fetch(`/api/machines/${vm.id}/${path}`, { json, method });

  it('lists the VMs at the first request, and no demo and no password', async () => {
    const list = await (await gateway.fetch('/api/machines')).json();
    expect(list).toMatchObject([
      {
        id: vms.off.id,
        name: 'off',
        state: 'poweroff',
        console: { available: false, reason: expect.any(String) },
      },
      { id: vms.moving.id, state: 'running', console: { available: true } },
      { state: 'running', console: { available: false, cure: { id: 'use-free-port' } } },
    ]);
    expect(JSON.stringify([list, await get(vms.off, '/details'), gateway.log()])).not.toContain(SECRET);
  });

  it('starts a VM with its console on loopback, as one task that shuts out others', async () => {
    const release = holdProgress(standIn.host);
    expect((await send(vms.off, 'power', { action: 'start', withConsole: true })).status).toBe(202);
    await expect.poll(() => get(vms.off)).toMatchObject({ state: 'starting', task: { percent: 40 } });
    expect((await send(vms.off, 'snapshots', { name: 'x' })).status).toBe(409);
    release();
    await expect
      .poll(() => get(vms.off))
      .toMatchObject({ console: { available: true }, task: { status: 'done' } });
    expect(vms.off.config.vrde.address).toBe('127.0.0.1');
  });

  it('looks the live port up again at each connection', async () => {
    vms.moving.config.vrde.ports = '6000';
    await vms.moving.saveSettings();
    const logons = collect(vms.moving.server, 'logon');
    const viewer = await openViewer(gateway, { machine: vms.moving.id });
    onTestFinished(viewer.close);
    expect(viewer.failure).toBeUndefined();
    await expect.poll(() => logons.length).toBe(1);

    await vms.moving.powerDown();
    await expect
      .poll(() => viewer.failure)
      .toMatchObject({ code: 'unavailable', message: 'The VM is powered off.' });
  });

  it('applies only a cure that is on offer', async () => {
    expect((await send(vms.clashing, 'cures/enable-vrde')).status).toBe(409);
    expect((await send(vms.clashing, 'cures/use-free-port?wait=true')).status).toBe(200);
    expect((await get(vms.clashing)).console).toEqual({ available: true });
  });

  it('inserts only a listed image', async () => {
    const insert = async (iso) =>
      (await send(vms.clashing, 'drives/IDE-1-0?wait=true', { iso }, 'PUT')).status;
    expect(await insert(`${isos}/../other.iso`)).toBe(403);
    expect(await insert(join(isos, 'setup.iso'))).toBe(200);
    expect(vms.clashing.config.drives[0].medium).toBe(join(isos, 'setup.iso'));
  });

  it('takes one screenshot for many requests', async () => {
    const thumbnail = () => gateway.fetch(`/api/machines/${vms.clashing.id}/thumbnail`);
    const answers = await Promise.all([thumbnail(), thumbnail(), thumbnail()]);
    expect(answers.map(({ headers }) => headers.get('content-type'))).toEqual(Array(3).fill('image/png'));
    expect(standIn.program.calls.filter((args) => args.includes('screenshotpng'))).toHaveLength(1);
  });

  it("refuses bad requests, and passes on VirtualBox's own refusals", async () => {
    for (const name of ['', ' ', 'a\nb', 'a\0b', 'x'.repeat(201)]) {
      expect((await send(vms.clashing, 'snapshots', { name })).status).toBe(400);
    }
    expect((await send(vms.clashing, 'snapshots/--current/restore')).status).toBe(400);
    expect((await send(vms.clashing, 'teleport', { target: vms.clashing.id })).status).toBe(409);
    const refusal = await send(vms.clashing, 'power?wait=true', { action: 'resume' });
    expect(refusal.status).toBe(409);
    expect(await refusal.json()).toEqual({
      message: 'Invalid machine state: running',
      nextStep: expect.any(String),
    });
  });

  it('reads a changed setting on request', async () => {
    vms.moving.config.vrde.address = '';
    expect((await (await send(vms.moving, 'refresh')).json()).warning.cure.id).toBe('bind-to-loopback');
  });

  it('adds one USB filter, however often it is asked', async () => {
    await send(vms.clashing, 'usb-filter?wait=true');
    await send(vms.clashing, 'usb-filter?wait=true');
    expect(vms.clashing.config.usbFilters).toMatchObject([{ remote: 'yes', active: true }]);
  });
});
