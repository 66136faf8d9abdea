// What the console element, and the page's other sockets, find by themselves.
import { failure } from './failure.ts';

export const socketLost = failure('gateway-unreachable/lost', {
  message: 'The gateway cannot be reached.',
  nextStep: 'Check your network, and that vrdp-web is still running.',
});

export const socketStalled = failure('gateway-unreachable/stalled', {
  message: 'Nothing has come from the gateway for a few seconds.',
  nextStep: 'Until it answers, what you type may be dropped.',
});

export const serverStalled = failure('connection-lost/stalled', {
  message: "The machine's display has not answered for a few seconds.",
  nextStep: 'Until it does, it takes no input. What you typed just before may still arrive.',
});

export const socketBlocked = failure('gateway-unreachable/no-websocket', {
  message: 'The gateway answers, but no WebSocket gets through to it.',
  nextStep: 'If there is a proxy in between, let it pass WebSockets.',
});

export const refusedByBrowser = failure('not-allowed/browser', {
  message: 'The browser refused to connect ({reason}).',
  nextStep: 'A page on HTTPS needs a gateway on HTTPS.',
});

export const unreadableMessage = failure('protocol-error/gateway', {
  message: 'The gateway sent something that this page cannot use ({reason}).',
  nextStep: 'Reload the page.',
});

export const noTicket = failure('unavailable/no-ticket', {
  message: 'This site gave no ticket for the console.',
  nextStep: 'Try again, or reload the page.',
});

export const inputLate = failure('input-refused/late', {
  message: 'Some input was held up on its way to the gateway, and was dropped.',
  nextStep: 'Check the screen before you go on.',
});

export const inputWhilePaused = failure('input-refused/paused', {
  message: 'The VM is paused, and takes no input.',
  nextStep: 'Resume it first.',
});

export const inputWhileStalled = failure('input-refused/server', {
  message: "Some input was dropped while the machine's display did not answer.",
  nextStep: 'Check the screen before you go on.',
});

export const inputTooFast = failure('input-refused/rate', {
  message: 'Input came faster than the gateway allows, and some was dropped.',
  nextStep: 'Check the screen.',
});
