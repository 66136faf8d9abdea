import { randomBytes } from 'node:crypto';
import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';

/** An image that VirtualBox takes for Debian's installer. Booted, it prints a word. */
export async function makeInstaller(host, path, paddingBytes = 0) {
  const print = [...'INSTALLER'].flatMap((letter) => [0xb8, letter.charCodeAt(0), 0x0e, 0xcd, 0x10]);
  const menu =
    'default install\nlabel install\n  kernel /install.amd/vmlinuz\n  append initrd=/install.amd/initrd.gz --- quiet\n';
  const files = {
    '.disk/info': 'Debian GNU/Linux 12.5.0 "Bookworm" - Official amd64 NETINST with firmware 20240210-11:27',
    'isolinux/isolinux.cfg': 'timeout 0\ninclude txt.cfg\n',
    'isolinux/txt.cfg': menu,
    boot: Buffer.concat([Buffer.from([...print, 0xf4, 0xeb, 0xfd])], 2048),
    padding: randomBytes(paddingBytes),
  };
  const root = join(host.home, 'installer');
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(root, name)), { recursive: true });
    writeFileSync(join(root, name), content);
  }
  await host.run(...'xorriso -as mkisofs -quiet -R -J -b boot -no-emul-boot -o'.split(' '), path, root);
  return path;
}
