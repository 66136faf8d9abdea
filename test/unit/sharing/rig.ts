import { expect } from 'vitest';
import { echoMessage } from '../../../protocol/relay/session-messages.ts';
import { presenceMessage, sharingRefusedMessage } from '../../../protocol/sharing/messages.ts';
import { openViewer } from '../../support/viewer.ts';

/** A viewer of `web`, with what it has been told of the others. */
export async function attend(caller, options = {}) {
  const viewer = await openViewer(caller, { machine: 'web', ...options });
  const presence = () => viewer.received(presenceMessage).at(-1);
  let echoes = 0;
  /** Resolves when the gateway has dealt with all that this viewer sent, and its answers are here. */
  const settled = async () => {
    viewer.send(echoMessage, { id: ++echoes });
    await expect.poll(() => viewer.received(echoMessage), { interval: 5 }).toHaveLength(echoes);
  };
  if (viewer.opened) await settled();
  return Object.assign(viewer, {
    presence,
    settled,
    id: presence()?.people.find(({ you }) => you).id,
    holder: () => presence().people.find(({ inControl }) => inControl)?.name,
    refusals: () => viewer.received(sharingRefusedMessage).map(({ reason }) => reason),
    async does(message, values = {}) {
      viewer.send(message, values);
      await settled();
    },
  });
}

export async function invite(inviter, json = {}) {
  const response = await inviter.fetch('/api/machines/web/invitations', { json });
  expect(response.status).toBe(201);
  const invitation = await response.json();
  return { ...invitation, secret: invitation.link.split('/').at(-1) };
}

export const knock = (gateway, { secret }, name = 'Gil') =>
  gateway.as({}).fetch('/api/visit', { json: { secret, name } });

export async function accept(gateway, invitation, name) {
  const { pass } = await (await knock(gateway, invitation, name)).json();
  return { ...gateway.as({ authorization: `Bearer ${pass}` }), pass };
}

export const visitor = async (gateway, terms, name) =>
  attend(await accept(gateway, await invite(gateway, terms), name));
