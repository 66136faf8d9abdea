// Invitations, tickets, and several people at one machine.
import { failure } from './failure.ts';

export const cannotPassOn = failure('not-allowed/pass-on', {
  status: 403,
  message: 'You cannot pass on the "{permission}" permission, which you lack.',
  nextStep: "Ask for less, or ask the gateway's operator for it.",
});

export const linkTooLong = failure('bad-lifetime/link', {
  status: 400,
  message: "This gateway's policy lets a link last at most {hours} h.",
  nextStep: 'Choose a shorter time.',
});

export const tooManyInvitations = failure('limit-reached/invitations', {
  message: 'You already have {limit} invitations.',
  nextStep: 'Revoke one first.',
});

export const noSuchInvitation = failure('no-such-invitation', {
  status: 404,
  message: 'You have no such invitation.',
  nextStep: 'It may have expired. Look at the list again.',
});

export const noSuchVisitor = failure('no-such-visitor', {
  status: 404,
  message: 'You have no such visitor.',
  nextStep: 'They may have left. Look at the list again.',
});

export const onlyInviterAdmits = failure('not-allowed/admit', {
  status: 403,
  message: 'Only the inviter can let this visitor in.',
  nextStep: 'Send a link of your own instead.',
});

export const linkEnded = failure('link-ended', {
  status: 404,
  message: 'This link has expired, was withdrawn, or is not complete.',
  nextStep: 'Ask for a new one.',
});

export const linkUsed = failure('link-used', {
  status: 410,
  message: 'This link has been used, and lets nobody else in.',
  nextStep: 'Ask for a new one.',
});

export const linkIncomplete = failure('link-ended/incomplete', {
  status: 404,
  message: 'This address is not a whole invitation.',
  nextStep: 'Open the link that you were sent.',
});

export const linkCrowded = failure('limit-reached/visitors', {
  status: 429,
  message: 'Too many people are using this link.',
  nextStep: 'Try later, or ask for a link of your own.',
});

export const visitorUnnamed = failure('bad-name/visitor', {
  status: 400,
  message: 'The name is empty.',
  nextStep: 'Give one by which the others know you.',
});

export const machineOutOfReach = failure('unavailable/unlisted', {
  status: 503,
  message: 'The machine is out of reach.',
  nextStep: 'Try again in a moment.',
});

export const visitOver = failure('visit-ended', {
  status: 410,
  message: 'Your invitation has expired, or was withdrawn or declined.',
  nextStep: 'Ask for a new link.',
});

export const tooManyTickets = failure('limit-reached/tickets', {
  status: 429,
  message: 'You already have {limit} tickets.',
  nextStep: 'Revoke some, or wait until they expire.',
});

export const noSuchTicket = failure('no-such-ticket', {
  status: 404,
  message: 'You have no such ticket for this machine.',
  nextStep: 'It may have ended already.',
});

export const nothingAtAddress = failure('no-such-machine/address', {
  status: 404,
  message: 'No machine that you may open is at this address.',
  nextStep: "Check that it runs and is in the gateway's list, or give its name in place of the address.",
});

export const severalAtAddress = failure('several-machines', {
  message: 'Several machines match.',
  nextStep: "Give the machine's id.",
});

export const noSuchLiveSession = failure('no-such-session', {
  status: 404,
  message: 'That session has ended.',
  nextStep: 'Look at the list again.',
});

export const sessionUnanswered = failure('gateway-unreachable/session', {
  status: 503,
  message: 'The session may be at {gateways}, which did not answer.',
  nextStep: "Try again, or withdraw the person's access, which takes effect at every gateway.",
});

export const nothingToJoin = failure('nothing-to-join', {
  message: '{person} is only at a serial port, where nobody would see you come.',
  nextStep: "Open the machine's serial console yourself.",
});

// Why a console is refused or closed.

export const roomFull = failure('limit-reached/people', {
  message: '{limit} people are already at this machine.',
  nextStep: 'Connect again when someone has left.',
});

export const inviterAway = failure('unavailable/inviter-away', {
  message: 'Your invitation holds only while your inviter is at this machine.',
  nextStep: 'The console opens again when they are back.',
});

export const visitorRemoved = failure('removed/visitor', {
  message: '{by} removed you from this console.',
  nextStep: 'To come back, ask for a new invitation.',
});

export const personRemoved = failure('removed/account', {
  message: '{by} removed you from this console.',
  nextStep: 'You can connect again in {minutes} minutes, or when everyone has left.',
});

export const inviterRemoved = failure('removed/inviter', {
  message: '{by} removed the person who let you in from this console.',
  nextStep: 'To come back, ask someone else for an invitation.',
});

export const sessionEnded = failure('removed/ended', {
  message: '{by} ended your session at this machine.',
  nextStep: 'Ask them why before you open it again.',
});

export const passwordInUse = failure('logon-refused/shared', {
  message: 'Someone else has opened this console with a password.',
  nextStep: 'Log on as they did, or ask that person for an invitation.',
});

export const passwordThrottled = failure('logon-refused/throttled', {
  message: 'Someone else has opened this console with a password.',
  nextStep: 'After several wrong ones, wait {seconds} s before the next.',
});

// Why an action in a console is refused.

export const tooManyActions = failure('sharing-refused/rate', {
  message: 'That was too much at once, and some was dropped.',
  nextStep: 'Wait a moment and repeat it.',
});

export const personLeft = failure('sharing-refused/left', {
  message: 'That person has left.',
  nextStep: 'Choose someone who is here.',
});

export const controlHeld = failure('sharing-refused/held', {
  message: 'Someone else is in control.',
  nextStep: 'Ask for it.',
});

export const handOverNeeded = failure('sharing-refused/hand-over', {
  message: 'A visitor gets control only when someone hands it over.',
  nextStep: 'Ask your inviter.',
});

export const notInControl = failure('sharing-refused/not-in-control', {
  message: 'Only the person in control can do that.',
  nextStep: 'Ask for control first.',
});

export const onlyWatches = failure('sharing-refused/view-only', {
  message: '{name} may only watch, and cannot be given control.',
  nextStep: 'They need a grant or an invitation that includes it.',
});

export const controlKept = failure('sharing-refused/declined', {
  message: '{name} keeps control for now.',
  nextStep: 'You can ask again later.',
});

export const notRemovable = failure('sharing-refused/remove', {
  message: 'You may not remove {name}.',
  nextStep: 'Ask an administrator.',
});

export const removalNotStored = failure('sharing-refused/not-stored', {
  message:
    'The links that {name} holds could not be revoked, so they are kept out for only {minutes} minutes.',
  nextStep: "Revoke them under Invite. The gateway's log has the cause.",
});
