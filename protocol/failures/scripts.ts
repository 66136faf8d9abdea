// For scripts: what the client for Node and `vrdp-web vm` find, and the routes for the screen and keys.
import { failure } from './failure.ts';

export const gatewayAway = failure('gateway-unreachable/network', {
  message: 'The gateway at {address} does not answer ({error}).',
  nextStep: 'Check its address, and that it is running.',
});

export const tokenRefused = failure('not-signed-in/token', {
  message: 'The gateway does not accept this token.',
  nextStep: 'Use its present one, or make an API token with "vrdp-web token create".',
});

export const unknownName = failure('no-such-machine/name', {
  message: 'No machine that you may see has the name or id "{name}".',
  nextStep: 'See "vrdp-web vm list".',
});

export const emptyGroup = failure('no-such-machine/group', {
  message: 'No VM that you may see is in the group "{group}".',
  nextStep: 'See "vrdp-web vm list".',
});

export const ambiguousName = failure('ambiguous-name', {
  message: 'Several are named "{name}": {candidates}.',
  nextStep: 'Give the id of the one that you mean, or rename one.',
});

export const unknownHost = failure('bad-usage/host', {
  message: 'The hosts that you may see are: {hosts}.',
  nextStep: 'Choose one with --host.',
});

export const badUsage = failure('bad-usage', {
  message: '{reason}',
  nextStep: 'See "vrdp-web vm --help".',
});

export const commandFailed = failure('command-failed', {
  message: '{reason}',
  nextStep: 'Correct that, and run the command again.',
});

export const taskOutOfSight = failure('task-interrupted/out-of-sight', {
  message: 'The task has begun, but its outcome is not known. {reason}',
  nextStep: 'Look at the VM once the gateway answers.',
});

export const unknownSnapshot = failure('not-found/snapshot-name', {
  message: 'It has no snapshot named "{name}".',
  nextStep: 'Choose one that it has.',
});

export const runsUnforced = failure('wrong-state/needs-poweroff', {
  message: 'It is running, and nothing was changed.',
  nextStep: 'Shut it down first, or add --poweroff.',
});

export const runsInUse = failure('wrong-state/in-use', {
  message: 'It is running, with {people} at its console, and nothing was changed.',
  nextStep: 'Shut it down first, or add --poweroff.',
});

export const socketRefused = failure('gateway-unreachable/websocket-refused', {
  message: "The console's WebSocket was answered with status {status}.",
  nextStep: 'If there is a proxy in front of the gateway, let it pass WebSockets.',
});

export const gatewayLost = failure('gateway-unreachable/closed', {
  message: 'The connection to the gateway has ended ({error}).',
  nextStep: 'Check that it is running, and connect again.',
});

export const gatewayUnreadable = failure('protocol-error/script', {
  message: 'The gateway sent something unreadable ({reason}).',
  nextStep: 'Use its version of vrdp-web.',
});

/** Its parameter `code` is the console's own. */
export const noConsole = failure('no-console', {
  message: 'The console is not to be had ({code}). {reason}',
  nextStep: '{advice}',
});

export const callerLeft = failure('caller-left', {
  message: 'The request was abandoned.',
  nextStep: 'Keep it open until its answer comes.',
});

export const badKeys = failure('bad-request/keys', {
  status: 400,
  message: '{reason}',
  nextStep: 'Nothing was typed.',
});

export const outOfTurn = failure('not-in-control/held', {
  message: '{name} is in control of this machine.',
  nextStep: 'Wait until they leave, or use takeControl (--take-control).',
});

export const controlNotGiven = failure('not-in-control/kept', {
  message: '{name} has kept control of this machine.',
  nextStep: 'Ask again later.',
});

export const vmPaused = failure('input-refused/vm-paused', {
  message: 'The VM is paused, and may have lost some or all of the input.',
  nextStep: 'Resume it, and look at its screen.',
});

export const inputCutShort = failure('input-refused/cut-short', {
  message: 'Typing stopped after {done} of {total} keys: someone took control, or the connection stalled.',
  nextStep: 'Look at the screen before you go on.',
});
