import { EventEmitter } from 'node:events';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { pino } from 'pino';
import { onTestFinished } from 'vitest';
import { Hub } from '../../../gateway/channels/usb/hub.ts';
import { ViewerDevices } from '../../../gateway/channels/usb/viewer-devices.ts';
import { Lifetime } from '../../../protocol/events/lifetime.ts';
import { UsbClient } from '../../../protocol/usb/client.ts';
import { UsbHost } from '../../support/usb/host.ts';
import { SoftwareDevice } from '../../support/usb/software-device.ts';

/** Nothing in the rig waits for anything but promises, so one turn of the event loop lets all of it finish. */
export const settle = () => nextTurn();

/** One direction of a link. While it is `held`, messages wait for `step`. */
class Wire {
  waiting = [];
  held = false;

  constructor(receive) {
    this.receive = receive;
  }

  send(bytes) {
    this.waiting.push(bytes);
    queueMicrotask(() => this.held || this.step());
  }

  step() {
    if (this.waiting.length > 0) this.receive(this.waiting.shift());
  }

  release() {
    this.held = false;
    while (this.waiting.length > 0) this.step();
  }
}

/** The two ends of a viewer's socket. As in the gateway, a handler that throws ends it. */
function createSocket(lifetime) {
  const errors = [];
  const [viewer, gateway] = [0, 1].map((side) => {
    const handlers = new Map();
    const inbound = new Wire((bytes) => {
      try {
        if (!lifetime.ended) handlers.get(bytes[0])?.(bytes);
      } catch (error) {
        errors.push(error.message);
        lifetime.end();
      }
    });
    return {
      lifetime,
      inbound,
      on: (message, handler) => handlers.set(message.type, (bytes) => handler(message.decode(bytes))),
      send: (message, values) => [gateway, viewer][side].inbound.send(message.encode(values)),
    };
  });
  return { viewer, gateway, errors };
}

/** A host, the gateway's hub and any number of viewers, in one process and without sockets. */
export function createRig() {
  const lifetime = new Lifetime();
  onTestFinished(() => lifetime.end());
  const hub = new Hub(lifetime);
  /** All that the hub has sent, as it is on the channel. */
  const replies = [];
  const toHub = new Wire((message) => hub.receive(message));
  const toHost = new Wire((message) => server.emit('usb', message.subarray(4)));
  const server = Object.assign(new EventEmitter(), {
    sendUsb: (request) =>
      toHub.send(Buffer.concat([Buffer.from(Uint32Array.of(request.length).buffer), request])),
  });
  hub.activated((message) => {
    replies.push(Buffer.from(message));
    toHost.send(message);
  });
  const host = new UsbHost(server);

  function join(client = new UsbClient()) {
    const socket = createSocket(lifetime.child());
    new ViewerDevices(hub, socket.gateway, pino({ enabled: false }));
    client?.connect(socket.viewer);
    return { ...socket, client, leave: () => socket.viewer.lifetime.end() };
  }

  /** A new viewer offers a device. `vm` is the host's handle on it. */
  async function offer(options) {
    const viewer = join();
    const device = new SoftwareDevice(options);
    viewer.client.offer(device);
    await settle();
    return {
      ...viewer,
      device,
      vm: await host.nextDevice(),
      status: () => viewer.client.devices.get(device),
    };
  }

  async function attach(options) {
    const offered = await offer(options);
    await offered.vm.attach();
    await settle();
    offered.device.calls.length = 0;
    return offered;
  }

  return { hub, host, server, replies, toHub, toHost, join, offer, attach };
}
