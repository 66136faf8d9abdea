// What the lab cannot show: a Windows guest, scripted after VirtualBox's source, and a guest that fails halfway.
import { readFileSync } from 'node:fs';
import { describe, expect, it, vi } from 'vitest';
import { localComputer } from '../../../gateway/virtualbox/computer/local.ts';
import { deliver } from '../../../gateway/virtualbox/files/deliver.ts';
import { files } from '../../../gateway/virtualbox/vboxmanage/files.ts';
import { VBoxManage } from '../../../gateway/virtualbox/vboxmanage/program.ts';
import { fileInUse } from '../../../protocol/failures/files.ts';

const UUID = '11111111-2222-3333-4444-555555555555';

function guestThatPrints(output, exit = { status: 33, stderr: '' }) {
  const calls = [];
  const run = async (_, args, { onStdout }) => {
    calls.push({ args, inFile: readFileSync(args.at(-1).slice(1), 'utf8') });
    onStdout?.(Buffer.from(output));
    return { stdout: '', ...exit };
  };
  const vboxmanage = new VBoxManage('VBoxManage', { ...localComputer(), run });
  return { calls, guest: files(vboxmanage).logOn(UUID, { user: 'CORP\\jo', password: "it's secret" }) };
}

const entry = (type, name, bytes = 0) =>
  `ftype=${type}\0st_size=${bytes}\0st_mtime=2026-01-02T03:04:05.000000000Z\0name=${name}\0\0\0`;
const listing = (...parts) => `hdr_id=vbt_ls\0hdr_ver=1\0${parts.join('')}\0\0\0\0`;

describe('a Windows guest', () => {
  it('is asked for its desktop, with no logon on a command line', async () => {
    const { guest, calls } = guestThatPrints(Buffer.from('C:\\Users\\Jörg\\Desktop\r\n', 'utf16le'));
    expect(await guest.startFolder(true)).toBe('C:/Users/Jörg/Desktop');
    expect(calls[0].args.join()).not.toMatch(/secret|CORP/);
    expect(calls[0].inFile).toContain(`'--username' 'jo' '--password' 'it'\\''s secret' '--domain' 'CORP'`);
  });

  it('has drives, of which an empty one is no refusal', async () => {
    const { entries } = await guestThatPrints(listing(entry('d', 'C:/'), entry('d', 'E:/'))).guest.drives();
    expect(entries.map(({ name }) => name)).toEqual(['C:', 'E:']);
    const { guest } = guestThatPrints(listing('dname=E:\\\0'));
    expect(await guest.list('E:/')).toEqual({ path: 'E:/', entries: [], complete: true });
    await expect(guest.list('E:/Private')).rejects.toThrow(
      'does not let this user do that with “E:\\Private”',
    );
  });
});

it('a listing has no name that is a path, and one that breaks off is not taken for whole', async () => {
  const output = listing('dname=/x\0', entry('d', '.'), entry('-', '../etc'), entry('-', 'name=a', 2 ** 33));
  expect((await guestThatPrints(output).guest.list('/x')).entries).toEqual([
    { name: 'name=a', kind: 'file', bytes: 2 ** 33, modifiedAt: '2026-01-02T03:04:05.000Z' },
  ]);
  await expect(guestThatPrints(output.slice(0, -4)).guest.list('/x')).rejects.toThrow('do not answer');
});

it('a move fails if any file did, though VBoxManage ends well', async () => {
  const stderr = 'VBoxManage: error: Renaming guest path failed: Error VERR_ALREADY_EXISTS for guest process';
  await expect(guestThatPrints('', { status: 0, stderr }).guest.move(['/a', '/b'], '/c')).rejects.toThrow(
    'already has',
  );
});

it("a copy's logon is removed once VBoxManage has read it, and not at a warning of ssh's", async () => {
  const computer = localComputer();
  const remove = vi.fn(computer.remove);
  const removals = [];
  const run = async (_program, _args, { onStderr }) => {
    for (const text of ['mux_client_request_session: session request failed\n', '0%...', '10%...']) {
      onStderr(text);
      removals.push(remove.mock.calls.length);
    }
    return { status: 0, stdout: '', stderr: '' };
  };
  const vboxmanage = new VBoxManage('VBoxManage', { ...computer, remove, run });
  await files(vboxmanage).logOn(UUID, { user: 'jo', password: 'secret' }).copyIn('/stage', '/d/new', {});
  expect(removals).toEqual([0, 1, 1]);
});

describe('a replacement that fails', () => {
  async function replaceWhile(fails) {
    const disk = new Map([['/d/a', 'old']]);
    const inside = (folder) => [...disk.keys()].filter((path) => path.startsWith(`${folder}/`));
    const guest = {
      copyIn: async (_, folder) => disk.set(`${folder}/new/a`, 'new'),
      bytesIn: async () => 3,
      list: async (folder) => ({ entries: inside(folder) }),
      remove: async (folder) => inside(folder).map((path) => disk.delete(path)),
      async move([path], folder) {
        if (fails.test(path)) throw fileInUse.error({ path });
        disk.set(`${folder}/a`, disk.get(path));
        disk.delete(path);
      },
    };
    const transfer = { signal: new AbortController().signal, progress() {} };
    const plan = { folder: '/d', tree: { folders: [], tops: ['a'], bytes: 3 }, replaced: ['a'] };
    const error = await deliver(transfer, guest, { tag: '1', path: () => '/stage' }, plan).catch(
      (thrown) => thrown,
    );
    return { disk: Object.fromEntries(disk), message: error.message };
  }

  it('puts the earlier file back', async () => {
    expect(await replaceWhile(/new/)).toEqual({
      disk: { '/d/a': 'old' },
      message: expect.stringContaining('is using'),
    });
  });

  it('or else says where it is', async () => {
    const { disk, message } = await replaceWhile(/partial/);
    expect(disk['/d/upload-1.partial/old/a']).toBe('old');
    expect(message).toContain('are in “/d/upload-1.partial/old”');
  });
});
