import { writeFileSync } from 'node:fs';
import { join } from 'node:path';

/** Guests of a few instructions. */
export const BOOT_SECTORS = {
  // Loads an empty interrupt table, and interrupts.
  tripleFault: '31c0 8ed8 0f011e407c cc',
  // Waits for a key, and writes sleep state 5 to the ACPI control port.
  switchOff: '31c0 cd16 ba0440 b80034 ef f4 ebfd',
  // Has the BIOS read a sector at each tick of the clock.
  readDisk: '31c0 8ec0 b80102 bb0080 b90100 ba8000 cd13 fb f4 ebee',
  // Has the BIOS write a sector into each megabyte, by the address packet at 0x20.
  fillDisk:
    '31c0 8ed8 be207c b80043 b280 cd13 8106287c0008 73ee f4 ebfd 00000000000000 10000100 007c0000 0008',
};

/** Makes a VM that boots `code` from a disk that can grow to 32 MB. Resolves with its UUID. */
export async function newBootingVm(host, name, code) {
  const vm = await host.newVm(name);
  const image = Buffer.alloc(32 * 2 ** 20);
  image.write(code.replaceAll(' ', ''), 'hex');
  image.writeUInt16LE(0xaa55, 510);
  const [raw, disk] = [join(host.home, `${name}.raw`), (await host.info(vm)).CfgFile.replace(/vbox$/, 'vdi')];
  writeFileSync(raw, image);
  await host.manage('convertfromraw', raw, disk);
  await host.manage(
    'storageattach',
    vm,
    '--storagectl=IDE',
    '--port=1',
    '--device=0',
    '--type=hdd',
    '--medium',
    disk,
  );
  await host.manage('modifyvm', vm, '--boot1=disk');
  return vm;
}
