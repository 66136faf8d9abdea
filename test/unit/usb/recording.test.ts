import { describe, expect, it } from 'vitest';
import { readRecording, replay } from '../../support/recordings.ts';
import { sharedIsMissing } from '../../support/shared.ts';
import { BULK_IN, SoftwareDevice } from '../../support/usb/software-device.ts';
import { createRig, settle } from './rig.ts';

describe.skipIf(sharedIsMissing)("the recording of VirtualBox's server", () => {
  it('gets the answers that its host saw', async () => {
    // The replay does not wait for a device, so the channel's messages are gathered first.
    const requests = [];
    const receive = (message) => requests.push(message);
    replay('usb', {
      staticChannels: [{ name: 'vrdpusb', maxMessageBytes: 1 << 20, activated() {}, receive }],
    });

    const { hub, replies, join } = createRig();
    const device = new SoftwareDevice();
    device.configurations.pop();
    // The host reads more than it wrote, so an empty packet must end the answer.
    device.receive = (bytes) => {
      for (const message of [bytes, []]) device.emit(BULK_IN, message);
    };
    const { client } = join();
    client.offer(device);
    for (const request of requests) {
      await settle();
      hub.receive(request);
    }
    await settle();

    const hostSaw = readRecording('usb')
      .flatMap((line) => line.hostSaw ?? [])
      .filter((text) => text.startsWith('usb '));
    const answers = replies.map((reply) => `usb 1 ${reply[4]} ${reply.toString('hex', 5)}`);
    expect(hostSaw).toHaveLength(5);
    // The recording cuts long ones short.
    expect(answers.map((text) => text.slice(0, 200))).toEqual(hostSaw.map((text) => text.slice(0, 200)));
    expect([...replies.at(-1).subarray(-4096)]).toEqual(
      Array.from({ length: 4096 }, (_, index) => index % 256),
    );
    expect(device.calls).toEqual([
      'open',
      'selectConfiguration 1',
      'controlTransferIn 6',
      'claimInterface 0',
      'close',
    ]);
    expect(client.devices.get(device)).toEqual({ state: 'released' });
  });
});
