import { copyFileSync, mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { startHost, vrdpOn } from '../../lab/support/host.ts';
import { openShell } from '../../lab/support/shell.ts';
import { freePort } from '../../support/ports.ts';
import type { Motion } from '../artwork/motions.ts';
import type { Guest } from './guest.ts';

const SOURCE = fileURLToPath(new URL('guest.c', import.meta.url));
const COMPILE = '-m32 -march=i686 -O2 -ffreestanding -fno-pic -fno-toplevel-reorder -nostdlib -static';
const LINK = '-Wl,-N,-Ttext=0x100000,--build-id=none,--no-warn-rwx-segments';
const LOADER = [
  '/usr/lib/ISOLINUX/isolinux.bin',
  ...['ldlinux', 'libcom32', 'mboot'].map((name) => `/usr/lib/syslinux/modules/bios/${name}.c32`),
];
const BOOT = '-quiet -b isolinux/isolinux.bin -no-emul-boot -boot-load-size 4 -boot-info-table';
const [HEADER_WORDS, COPY_WORDS] = [3, 7];

/** The guest's `struct script`, and then the pictures, in the order of bytes that its screen has. */
function scriptOf({ opening, pictures, steps }: Motion): Uint8Array {
  const all = [...pictures, opening];
  const copies = [
    { at: 0, picture: pictures.length, from: opening.bounds, to: opening.bounds },
    ...steps.flatMap(({ at, copies }) => copies.map((copy) => ({ at, ...copy }))),
  ];
  const starts = [HEADER_WORDS + copies.length * COPY_WORDS];
  for (const { pixels } of all) starts.push(starts.at(-1)! + pixels.length);

  const words = new Int32Array(starts.at(-1)!);
  words.set([opening.width, opening.height, copies.length]);
  for (const [index, { at, picture, from, to }] of copies.entries()) {
    const stride = all[picture].width;
    const source = starts[picture] + from.y * stride + from.x;
    words.set([at, source, stride, to.x, to.y, from.width, from.height], HEADER_WORDS + index * COPY_WORDS);
  }
  const toBgr = (pixel: number) => ((pixel & 255) << 16) | (pixel & 0xff00) | ((pixel >> 16) & 255);
  for (const [index, { pixels }] of all.entries()) words.set(pixels.map(toBgr), starts[index]);
  return new Uint8Array(words.buffer);
}

/** A VM of the lab that runs `guest.c`. It takes a while to boot, so `rewind` readies it for another run. */
export async function labGuest(motion: Motion): Promise<Guest & { rewind(): Promise<void> }> {
  const host = await startHost();
  try {
    const folder = join(host.home, 'disc', 'isolinux');
    const [disc, serial, port] = [join(host.home, 'disc.iso'), join(host.home, 'serial'), await freePort()];
    mkdirSync(folder, { recursive: true });
    for (const file of LOADER) copyFileSync(file, join(folder, file.split('/').at(-1)!));
    writeFileSync(join(folder, 'script'), scriptOf(motion));
    writeFileSync(join(folder, 'isolinux.cfg'), 'default mboot.c32 guest --- script\n');
    await host.run('cc', ...COMPILE.split(' '), LINK, '-o', join(folder, 'guest'), SOURCE);
    await host.run('xorriso', '-as', 'mkisofs', ...BOOT.split(' '), '-o', disc, join(folder, '..'));

    // guacd holds on to the connection of an earlier run for a while.
    const hardware =
      '--graphicscontroller vboxvga --audio-enabled off --usb-xhci off --clipboard-mode disabled --vrde-reuse-con on';
    const settings = [...vrdpOn(port), ...hardware.split(' '), '--uart-mode1', 'server', serial];
    const vm = await host.newVm('bench', { disc, settings });
    await host.manage('startvm', vm, '--type', 'headless');
    const line = await openShell(serial);
    await line.read(/r/);
    const order = async (letter: string) =>
      void (await Promise.all([line.write(letter), line.read(new RegExp(letter))]));
    return {
      port,
      rewind: () => order('o'),
      play: () => order('p'),
      clearCells: () => void line.write('c'),
      lightCell: () => void line.write('l'),
      screenshot: () => host.screenshot(vm),
      close: host.close,
    };
  } catch (error) {
    await host.close();
    throw error;
  }
}
