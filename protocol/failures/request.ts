// What any route may answer with. The API's description lists these for each of them.
import { failure } from './failure.ts';

export const internalError = failure('internal-error', {
  status: 500,
  message: 'The gateway met an error of its own.',
  nextStep: 'Try again. Its log has the details.',
});

export const shuttingDown = failure('gateway-unreachable/shutting-down', {
  status: 503,
  message: 'The gateway is shutting down.',
  nextStep: 'Machines keep running. Wait for the gateway to come back.',
});

/** It is answered with the status that fits the reason, such as 413 for a body that is too large. */
export const badRequest = failure('bad-request', {
  status: 400,
  message: '{reason}',
  nextStep: 'Correct the request and send it again.',
});

export const noSuchRoute = failure('no-such-route', {
  status: 404,
  message: 'There is nothing at this address.',
  nextStep: 'Check the address and the method.',
});

export const noSocketHere = failure('no-such-route/websocket', {
  status: 400,
  message: 'There is no WebSocket at this address.',
  nextStep: 'Leave out the Upgrade header.',
});

export const badProxyHeader = failure('bad-proxy-header', {
  status: 400,
  message: "The proxy's {header} header cannot be used.",
  nextStep: 'Have the proxy send {wanted}.',
});

export const unknownHostName = failure('unknown-host-name', {
  status: 403,
  message: 'The gateway does not answer to this host name.',
  nextStep: 'Use its IP address, or start it with --allow-host and this name.',
});

export const otherSite = failure('other-site', {
  status: 403,
  message: 'The request came from another site.',
  nextStep: "Use the gateway's own page. Behind a proxy, give that page's address with --public-url.",
});

export const originNotListed = failure('other-site/not-listed', {
  status: 403,
  message: "The gateway's operator has not listed this page's origin.",
  nextStep: "Start the gateway with {flag} and the page's scheme, host and port.",
});
