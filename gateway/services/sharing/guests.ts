import type { Logger } from 'pino';
import type { Permission } from '../../../protocol/relay/permission.ts';
import type { InvitationTerms } from '../../../protocol/sharing/api.ts';
import type { Authenticator } from '../../core/access/access.ts';
import type { Directory } from '../../core/access/directory.ts';
import { derive } from '../../core/access/principal.ts';
import { bearerToken } from '../../core/http/bearer-token.ts';
import { HttpError } from '../../core/http/http-error.ts';
import { type Guest, type Invitation, type Invitations, PASS_PREFIX } from './invitations.ts';
import type { Reception } from './room.ts';

/** The most that a link gives. Power, USB, serial and administration never pass to a guest. */
export const INVITED_TO: Record<InvitationTerms['access'], readonly Permission[]> = {
  view: ['view', 'sound'],
  control: ['view', 'sound', 'control', 'clipboard-to-guest', 'clipboard-from-guest', 'microphone'],
};

/** All that the console element calls. A VM's details and snapshots are no part of an invitation. */
const GUEST_ROUTES = ['/api/machines/:id', '/api/machines/:id/console'];

const permissionsOf = (invitation: Invitation): Permission[] => JSON.parse(invitation.permissions);

export const termsOf = (invitation: Invitation): InvitationTerms => ({
  access: permissionsOf(invitation).includes('control') ? 'control' : 'view',
  singleUse: Boolean(invitation.singleUse),
  needsApproval: Boolean(invitation.needsApproval),
});

/** A guest chooses the name, and so must not be taken for an account that has it. */
export const identityOf = ({ id, name }: Guest) => ({ id: `guest:${id}`, name: `${name} (guest)` });

export const visitEnded = (status: number) =>
  new HttpError(status, 'Your invitation has expired, or was withdrawn or declined.', 'Ask for a new link.');

/** A pass that does not hold is refused outright, or a cookie in the same browser would stand in for it. */
export const authenticateGuests =
  (invitations: Invitations, directory: Directory): Authenticator =>
  (request) => {
    const pass = bearerToken(request);
    if (!pass?.startsWith(PASS_PREFIX)) return undefined;
    const guest = invitations.byPass(pass);
    const inviter = guest && directory.find(guest.invitation.inviterId);
    if (!inviter) throw visitEnded(403);

    const { machineId } = guest.invitation;
    const permissions = permissionsOf(guest.invitation);
    if (!GUEST_ROUTES.includes(request.routeOptions.url ?? '')) {
      throw new HttpError(403, 'An invitation opens one console, and nothing else.', 'Sign in to do more.');
    }
    return derive(inviter, {
      ...identityOf(guest),
      invitedBy: inviter.id,
      allows: (permission, machine) =>
        guest.admittedAt !== null && machine?.summary.id === machineId && permissions.includes(permission),
      ended: () => !invitations.welcomes(guest),
    });
  };

export const receptionOf = (invitations: Invitations, log: Logger): Reception => ({
  waiting: (machineId) =>
    invitations.guests
      .filter(({ admittedAt, invitation }) => admittedAt === null && invitation.machineId === machineId)
      .map(({ id, name, invitation }) => ({ id, name, inviterId: invitation.inviterId })),
  onWaitingChange: (listener) => invitations.onGuestsChange(({ machineId }) => listener(machineId)),
  dismiss(principalId) {
    const guest = invitations.guests.find((each) => identityOf(each).id === principalId);
    if (guest)
      invitations.dismiss(guest).catch((err) => log.error({ err }, 'invitations could not be stored'));
  },
});
