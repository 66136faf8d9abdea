import { z } from 'zod';
import {
  NO_USB,
  noUsbMessage,
  offerMessage,
  type Relay,
  refusedMessage,
} from '../../protocol/usb/messages.ts';
import { bearerToken } from '../access/secrets.ts';
import type { ConsoleFeature, Viewer } from '../consoles/console-feature.ts';
import type { GatewayFeature } from '../gateway.ts';
import { Hub } from './hub.ts';
import { LINK_LIFETIME_MS, UsbLinks } from './links.ts';
import { ViewerDevices } from './viewer-devices.ts';

const SOCKET_ROUTE = '/api/machines/:id/usb';
const OTHER_MONITOR = 'USB devices go through the console of monitor 1. Add it there.';

const relayTo = (viewer: Viewer): Relay => ({
  lifetime: viewer.lifetime,
  on: (message, handler) => viewer.on(message, 'usb', handler),
  send: (message, values) => viewer.send(message, values),
});

export const usbFeature: ConsoleFeature = ({ monitor, lifetime, log }) => {
  // Two connections with the channel would unplug each other's devices.
  if (monitor !== 1) return { needs: 'usb', join: (viewer) => refuseOffers(viewer, OTHER_MONITOR) };
  const hub = new Hub(lifetime);
  return {
    needs: 'usb',
    staticChannels: [hub],
    join(viewer, { remoteUsb }) {
      if (!remoteUsb) {
        viewer.send(noUsbMessage, {});
        refuseOffers(viewer, NO_USB);
        return;
      }
      new ViewerDevices(hub, relayTo(viewer), log.child({ user: viewer.principal.id }), (device) =>
        viewer.audit('usb.attached', { device }),
      );
    },
  };
};

function refuseOffers(viewer: Viewer, reason: string): void {
  viewer.on(offerMessage, 'usb', ({ offer }) => viewer.send(refusedMessage, { offer, reason }));
}

/** The way in for `vrdp-web usb attach`. */
export const usbRoutes: GatewayFeature = ({ http, access, consoles }) => {
  const links = new UsbLinks();

  // On any other route the secret counts for nothing, so one link cannot make the next.
  access.addAuthenticator((request) => {
    const secret = request.routeOptions.url === SOCKET_ROUTE && bearerToken(request);
    return secret ? links.redeem(secret) : undefined;
  });

  http.post(
    `${SOCKET_ROUTE}/links`,
    {
      config: { access: 'usb' },
      schema: {
        summary: 'Make a secret that signs `vrdp-web usb attach` in, once',
        response: { 201: z.object({ secret: z.string(), expiresInSeconds: z.number() }) },
      },
    },
    (request, reply) => {
      const secret = links.issue(request.principal, request.machine);
      reply.code(201);
      return { secret, expiresInSeconds: LINK_LIFETIME_MS / 1000 };
    },
  );

  http.get(SOCKET_ROUTE, { websocket: true, config: { access: 'usb' } }, (socket, request) =>
    consoles.serve(socket, request.principal, request.machine),
  );
};
