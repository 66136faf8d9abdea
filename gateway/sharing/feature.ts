import type { GatewayFeature } from '../gateway.ts';
import { addGuestRoutes } from './guest-routes.ts';
import { authenticateGuests, identityOf } from './guests.ts';
import { Invitations } from './invitations.ts';
import { addInviterRoutes } from './inviter-routes.ts';

const SWEEP_INTERVAL_MS = 10_000;

/** Comes before the accounts, so that a guest's tab is a guest's even in a browser that is signed in. */
export const invitationsFeature: GatewayFeature = async (gateway) => {
  const { access, consoles, store, lifetime, log } = gateway;
  const invitations = new Invitations(store);
  const report = (error: unknown) => log.error({ err: error }, 'invitations could not be stored');
  await invitations.load();
  const sweeping = setInterval(() => invitations.sweep().catch(report), SWEEP_INTERVAL_MS).unref();
  lifetime.add(() => clearInterval(sweeping));

  consoles.rooms.reception = {
    waiting: (machineId) =>
      invitations.guests
        .filter(({ admittedAt, invitation }) => admittedAt === null && invitation.machineId === machineId)
        .map(({ id, name, invitation }) => ({ id, name, inviterId: invitation.inviterId })),
    dismiss(principalId) {
      const guest = invitations.guests.find((each) => identityOf(each).id === principalId);
      if (guest) invitations.dismiss(guest).catch(report);
    },
  };
  invitations.onGuestsChange(({ machineId }) => consoles.rooms.announce(machineId));

  access.addAuthenticator(authenticateGuests(invitations, access));
  addInviterRoutes(gateway, invitations);
  addGuestRoutes(gateway, invitations);
};
