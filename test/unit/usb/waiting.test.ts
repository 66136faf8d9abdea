import { expect, it } from 'vitest';
import { WINDOW_BYTES } from '../../../protocol/usb/paced-pipe.ts';
import { BULK_IN, BULK_OUT } from '../../support/usb/software-device.ts';
import { createRig, settle } from './rig.ts';

it.each([4096, 64 * 1024, 100 * 1024])(
  'keeps the data of transfers of %i bytes that wait for the window',
  async (length) => {
    const { vm, viewer } = await createRig().attach();
    const count = Math.ceil(WINDOW_BYTES / length) + 4;
    const sent = Array.from({ length: count }, (_, index) => Buffer.alloc(length, index));
    viewer.inbound.held = true;
    for (const data of sent) vm.write(BULK_OUT, data);
    await settle();
    viewer.inbound.release();
    for (const data of sent) expect((await vm.read(BULK_IN, length)).data.equals(data)).toBe(true);
  },
);
