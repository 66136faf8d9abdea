import { once } from 'node:events';
import { appendFileSync, existsSync, readFileSync, statSync, symlinkSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { join } from 'node:path';
import { buffer, text } from 'node:stream/consumers';
import { finished, pipeline } from 'node:stream/promises';
import fc from 'fast-check';
import { beforeAll, describe, expect, it, onTestFinished, vi } from 'vitest';
import { localComputer } from '../../gateway/virtualbox/computer/local.ts';
import { sshComputer } from '../../gateway/virtualbox/computer/ssh/ssh.ts';
import { freePort, listen, scratchFolder } from '../support/processes.ts';
import { lacks } from '../support/programs.ts';
import { startSshd } from '../support/sshd.ts';

const NEVER = new AbortController().signal;
const HARD_NAMES = ['-rf', `it's "$HOME" \`id\` *`, 'two\nlines', 'Büro 日本 😀', '1|81a4|3|4|x|.', '\\n; :'];

async function throughSsh(options) {
  const sshd = await startSshd(options);
  vi.stubEnv('PATH', sshd.path);
  const open = () => sshComputer({ destination: 'server' });
  const computer = open();
  return { sshd, computer, open, close: () => computer.close().then(sshd.close).then(vi.unstubAllEnvs) };
}
const codeOf = (promise) => promise.then(String, (error) => error.code ?? error.failure.params.cause);

describe.each([
  ['this computer', async () => ({ computer: localComputer(), close() {} })],
  ...(lacks('sshd') ? [] : [['a computer over SSH', throughSsh]]),
])('%s', (_, start) => {
  let computer;
  beforeAll(async () => {
    const started = await start();
    computer = started.computer;
    return started.close;
  });
  const run = (script, options) => computer.run('sh', ['-c', script], { kill: NEVER, ...options });

  it('hands a program any text as the same single argument', async () => {
    const shellish = fc.string({
      unit: fc.constantFrom(...`'"\\$\`!*?~#&;|<>(){}[]%=- \t\r\nnl\x01\x7f\x81`),
    });
    const argument = fc.oneof(shellish, fc.string({ unit: 'binary' })).filter((each) => !each.includes('\0'));
    const property = fc.asyncProperty(fc.array(argument, { minLength: 60, maxLength: 80 }), async (args) => {
      const output = [];
      await computer.run('printf', ['%s\\0', ...args], {
        kill: NEVER,
        onStdout: (bytes) => output.push(bytes),
      });
      expect(String(Buffer.concat(output)).split('\0')).toEqual([...args, '']);
    });
    await fc.assert(property, { seed: 1, numRuns: 15 });
    expect(await codeOf(computer.run('true', ['\0'], { kill: NEVER }))).toBe('ERR_INVALID_ARG_VALUE');
  });

  it('tells how a program ended, or that it could not be run', async () => {
    expect(await run('echo out; echo err >&2; cat; exit 3')).toEqual({
      status: 3,
      stdout: 'out\n',
      stderr: 'err\n',
    });
    expect((await run('kill -SEGV $$')).status).not.toBe(0);
    expect(await codeOf(computer.run('/no/such', [], { kill: NEVER }))).toBe('ENOENT');
    expect(await codeOf(computer.run('/etc/passwd', [], { kill: NEVER }))).toBe('EACCES');
  });

  it('interrupts and kills a program there', async () => {
    const stop = new AbortController();
    const script = 'trap "exit 7" INT; echo ready >&2; while :; do sleep 0.05; done';
    expect((await run(script, { interrupt: stop.signal, onStderr: () => stop.abort() })).status).toBe(7);

    const kill = new AbortController();
    let pid;
    const onStdout = async (bytes) => {
      pid = Number(bytes);
      kill.abort(await computer.isRunning(pid));
    };
    await expect(run('echo $$; exec sleep 600', { kill: kill.signal, onStdout })).rejects.toBe(true);
    await expect.poll(() => computer.isRunning(pid)).toBe(false);
  });

  it('writes, lists, reads, renames and removes files of any name', async () => {
    const folder = join(scratchFolder(), HARD_NAMES[1]);
    await computer.makePrivateFolder(folder);
    expect(statSync(folder).mode & 0o777).toBe(0o700);
    const paths = HARD_NAMES.map((name) => join(folder, name));
    await Promise.all(paths.map((path) => computer.writeFile(path, path)));
    await computer.makeFolder(join(folder, 'a/b'));
    symlinkSync(paths[2], join(folder, 'link'));

    const listed = await computer.listFolder(folder);
    expect(listed.map(({ name }) => name).sort()).toEqual([...HARD_NAMES, 'a'].sort());
    expect(listed).toContainEqual({ name: '-rf', kind: 'file', bytes: Buffer.byteLength(paths[0]) });
    expect((await Promise.all(paths.map((path) => computer.readFile(path)))).map(String)).toEqual(paths);
    expect(await computer.stat(join(folder, 'a'))).toMatchObject({ kind: 'folder' });
    expect((await computer.stat(paths[2])).modifiedAt).toBeCloseTo(statSync(paths[2]).mtimeMs, -3.4);
    expect(await computer.stat(join(paths[2], 'below'))).toBeUndefined();
    expect(await computer.realPath(join(folder, 'link'))).toBe(paths[2]);
    expect(await Promise.all([join(folder, 'link'), paths[2]].map(computer.isLink))).toEqual([true, false]);

    const before = await computer.versions(['/no/such', ...paths]);
    appendFileSync(paths[2], '.');
    const after = await computer.versions(['/no/such', ...paths]);
    expect(before.map((version, index) => version && version === after[index])).toEqual([
      undefined,
      true,
      true,
      false,
      true,
      true,
      true,
    ]);

    for (const taken of [paths[1], join(folder, 'a')])
      expect(await codeOf(computer.rename(paths[0], taken))).toBe('EEXIST');
    await computer.rename(paths[0], join(folder, 'new'));
    expect([existsSync(paths[0]), readFileSync(join(folder, 'new'), 'utf8')]).toEqual([false, paths[0]]);
    await computer.remove(folder);
    expect(existsSync(folder)).toBe(false);
  });

  it('streams any bytes, and keeps what came before a cut', async () => {
    const bytes = Buffer.from(Uint8Array.from({ length: 3e6 }, (_, index) => index * 7 + (index >> 9)));
    const kept = await computer.withPrivateFolder(async (folder) => {
      const path = join(folder, 'file');
      await pipeline([bytes.subarray(0, 1e6)], computer.writeStream(path));
      const cut = computer.writeStream(path, 'append');
      await new Promise((resolve) => cut.write(bytes.subarray(1e6, 2e6), resolve));
      await once(cut.destroy(), 'close');
      await pipeline(
        [bytes.subarray((await computer.stat(path)).bytes)],
        computer.writeStream(path, 'append'),
      );
      expect((await buffer(computer.readStream(path))).equals(bytes)).toBe(true);
      expect(await computer.readFile(path, { start: 70_000, end: 70_100 })).toEqual(
        bytes.subarray(70_000, 70_100),
      );
      expect(await computer.readFile(path, { start: 4e6, end: 5e6 })).toHaveLength(0);
      const { freeBytes, totalBytes } = await computer.diskSpace(folder);
      expect(freeBytes > 0 && freeBytes < totalBytes).toBe(true);
      return folder;
    });
    expect(existsSync(kept)).toBe(false);
  });

  it("fails with Node's codes", async () => {
    const failing = {
      ENOENT: [
        computer.readFile('/no/such'),
        computer.readFile('/no/such', { start: 0, end: 1 }),
        computer.writeFile('/no/such', ''),
        computer.listFolder('/no/such'),
        computer.realPath('/no-such'),
        computer.diskSpace('/no/such'),
      ],
      ENOTDIR: [computer.listFolder('/etc/passwd'), computer.makeFolder('/etc/passwd/x')],
      ENOSPC: [pipeline(Array(200).fill(Buffer.alloc(1e5)), computer.writeStream('/dev/full'))],
    };
    const outcomes = Object.entries(failing).map(async ([code, calls]) =>
      expect(await Promise.all(calls.map(codeOf))).toEqual(calls.map(() => code)),
    );
    await Promise.all(outcomes);
  });

  it('connects to a port or a socket, or says that nothing listens', async () => {
    const greet = (socket) => socket.end('hello');
    const path = join(scratchFolder(), 'a:b 5%h%');
    const server = createServer(greet).listen(path);
    onTestFinished(() => server.close());
    for (const endpoint of [{ host: '127.0.0.1', port: await listen(greet) }, { path }])
      expect(await text(await computer.connect(endpoint, NEVER))).toBe('hello');
    for (const endpoint of [{ host: '127.0.0.1', port: await freePort() }, { path: `${path}2` }])
      expect(await codeOf(computer.connect(endpoint, NEVER))).toMatch(/ECONNREFUSED|ENOENT/);
  });
});

describe.skipIf(lacks('sshd'))('SSH', () => {
  async function start(options) {
    const started = await throughSsh(options);
    onTestFinished(started.close);
    return started;
  }
  const succeed = (computer) => computer.run('true', [], { kill: NEVER });

  it('keeps one connection, opens no forwarding of the user, and comes back after a cut', async () => {
    const { sshd, computer } = await start();
    const port = await freePort();
    appendFileSync(sshd.file('config'), `LocalForward ${port} 127.0.0.1:${sshd.port}\n`);
    await Promise.all([succeed(computer), computer.stat('/'), computer.readFile('/etc/passwd')]);
    (await computer.connect({ host: '127.0.0.1', port: await listen(() => {}) }, NEVER)).destroy();
    expect(sshd.logins()).toBe(1);
    expect(await codeOf(localComputer().connect({ host: '127.0.0.1', port }, NEVER))).toBe('ECONNREFUSED');

    const upload = computer.writeStream(sshd.file('upload'));
    const cutShort = [codeOf(finished(upload))];
    upload.write('half');
    await expect.poll(() => computer.stat(sshd.file('upload'))).toMatchObject({ bytes: 4 });
    cutShort.push(codeOf(computer.run('sh', ['-c', 'echo; sleep 2'], { kill: NEVER, onStdout: sshd.cut })));
    expect(await Promise.all(cutShort)).toEqual(['ssh-network', 'ssh-network']);
    await expect.poll(() => codeOf(computer.isRunning(1))).toBe('true');
    expect(sshd.logins()).toBe(2);
  });

  it('works through a jump host, and beyond the sessions that one connection may have', async () => {
    const { sshd, computer } = await start({ settings: ['MaxSessions 2'] });
    appendFileSync(
      sshd.file('config'),
      `Host server\nProxyJump jump\nHost jump\nHostName 127.0.0.1\nPort ${sshd.port}\n`,
    );
    await computer.environment();
    expect(sshd.logins()).toBe(2);
    const meet = `echo >>~/came; until [ $(wc -l <~/came) = 2 ]; do sleep 0.05; done; echo met`;
    const both = await Promise.all([1, 2].map(() => computer.run('sh', ['-c', meet], { kill: NEVER })));
    expect(both.map(({ stdout }) => stdout)).toEqual(['met\n', 'met\n']);
  });

  it('names the cause, and trusts no new host key even where the user would', async () => {
    const { sshd, open } = await start({ settings: ['AllowTcpForwarding no'] });
    appendFileSync(sshd.file('config'), 'StrictHostKeyChecking no\n');
    const causeOf = async (attempt = succeed) => {
      const computer = open();
      return codeOf(attempt(computer)).finally(() => computer.close());
    };
    const port = await listen(() => {});
    expect(await causeOf((computer) => computer.connect({ host: '127.0.0.1', port }, NEVER))).toBe(
      'ssh-forwarding',
    );

    const known = readFileSync(sshd.file('known_hosts'), 'utf8');
    writeFileSync(sshd.file('known_hosts'), '');
    expect(await causeOf()).toBe('ssh-unknown-host-key');
    expect(readFileSync(sshd.file('known_hosts'), 'utf8')).toBe('');
    writeFileSync(sshd.file('known_hosts'), `${known.split(' ')[0]} ${sshd.newKey('other')}`);
    expect(await causeOf()).toBe('ssh-changed-host-key');
    writeFileSync(sshd.file('known_hosts'), known);

    const key = readFileSync(sshd.file('authorized_keys'), 'utf8');
    writeFileSync(
      sshd.file('authorized_keys'),
      `command="echo Welcome; eval \\"$SSH_ORIGINAL_COMMAND\\"" ${key}`,
    );
    expect(await causeOf()).toBe('ssh-shell');
    writeFileSync(sshd.file('authorized_keys'), '');
    expect(await causeOf()).toBe('ssh-key-refused');

    expect(await codeOf(succeed(sshComputer({ destination: 'server', port: await freePort() })))).toBe(
      'ssh-network',
    );
    vi.stubEnv('PATH', sshd.home);
    expect(await causeOf()).toBe('ssh-program');
  });
});
