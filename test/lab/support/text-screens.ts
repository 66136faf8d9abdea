import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import iconv from 'iconv-lite';

/** What a PC shows for each byte. */
export const CODE_PAGE_437 = [
  ...' ☺☻♥♦♣♠•◘○◙♂♀♪♫☼►◄↕‼¶§▬↨↑↓→←∟↔▲▼',
  ...iconv
    .decode(Buffer.from(Array.from({ length: 223 }, (_, index) => 32 + index)), 'cp437')
    .replace('\x7f', '⌂'),
  ' ',
];

/** The firmware's text modes: the values of AX for its interrupt 0x10 that give each. */
export const TEXT_MODES = [
  { calls: [0x0003], columns: 80, cell: { width: 9, height: 16 } },
  { calls: [0x0003, 0x1111], columns: 80, cell: { width: 9, height: 14 } },
  { calls: [0x0003, 0x1112], columns: 80, cell: { width: 9, height: 8 } },
  { calls: [0x0001], columns: 40, cell: { width: 16, height: 16 } },
];

const DATA_OFFSET = 0x200;
const word = (value) => [value & 0xff, value >> 8];

/** A disc that boots, and shows the `[byte, attribute]` cells in each of `TEXT_MODES`, the next after each key. */
export async function makeTextDisc(host, cells, cursor) {
  const video = (ax) => [0xb8, ...word(ax), 0x31, 0xdb, 0xcd, 0x10]; // mov ax, …; xor bx, bx; int 0x10
  const show = ({ calls, columns }) => [
    calls.map(video),
    [0xb8, ...word(0xb800), 0x8e, 0xc0, 0x31, 0xff], // mov ax, 0xb800; mov es, ax; xor di, di
    [0xbe, ...word(0x7c00 + DATA_OFFSET), 0xb9, ...word(cells.length), 0xf3, 0xa5], // mov si, …; mov cx, …; rep movsw
    [0xba, cursor % columns, Math.floor(cursor / columns), video(0x0200)], // mov dx, …
    [0x31, 0xc0, 0xcd, 0x16], // xor ax, ax; int 0x16
  ];
  const program = Buffer.alloc(4096);
  program.set([0x31, 0xc0, 0x8e, 0xd8, 0xfc, TEXT_MODES.map(show), 0xfa, 0xf4].flat(4)); // xor ax, ax; mov ds, ax; cld; …; cli; hlt
  program.set(cells.flat(), DATA_OFFSET);

  const [content, disc] = [join(host.home, 'text'), join(host.home, 'text.iso')];
  mkdirSync(content);
  writeFileSync(join(content, 'boot'), program);
  const bootable = '-b boot -no-emul-boot -boot-load-size 8'.split(' ');
  await host.run('xorriso', '-as', 'mkisofs', '-quiet', '-o', disc, ...bootable, content);
  return disc;
}

/** Makes and starts a VM that has only its firmware and that disc. */
export async function startTextVm(host, disc, settings = []) {
  const vm = await host.newVm('text', { settings });
  await host.manage('storageattach', vm, ...'--storagectl IDE --port 0 --device 0 --medium'.split(' '), disc);
  await host.manage('startvm', vm, '--type', 'headless');
  return vm;
}
