import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from '@playwright/test';
import { freePort } from '../../support/ports.ts';
import { vrdpOn } from './host.ts';

/** A boot sector that hides the cursor, prints `>`, and then each key. */
const TYPEWRITER = 'b401 b90020 cd10 b03e b40e cd10 31c0 cd16 ebf6'.replaceAll(' ', '');

/** Starts a VM that is up in a moment, and whose screen changes only with a key. */
export async function startTypewriter(host, name, group = '/') {
  const floppy = Buffer.alloc(1440 * 1024);
  floppy.write(TYPEWRITER, 'hex');
  floppy.write('55aa', 510, 'hex');
  const path = join(host.home, `${name}.img`);
  writeFileSync(path, floppy);
  const id = await host.newVm(name, { settings: ['--groups', group] });
  await host.manage('modifyvm', id, ...vrdpOn(await freePort()));
  await host.manage('storagectl', id, '--name', 'Floppy', '--add', 'floppy');
  await host.manage(
    'storageattach',
    id,
    '--storagectl',
    'Floppy',
    '--device',
    0,
    '--type',
    'fdd',
    '--medium',
    path,
  );
  await host.manage('startvm', id, '--type', 'headless');
  const typed = async () => /^>(\w*)/m.exec(await host.manage('debugvm', id, 'info', 'vgatext'))?.[1];
  await expect.poll(typed).toBe('');
  return { id, typed };
}
