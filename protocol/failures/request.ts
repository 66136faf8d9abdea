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

export const holderAway = failure('gateway-unreachable/holder-away', {
  status: 503,
  message: 'Another gateway has to answer this, and none did within {waited} seconds.',
  nextStep: "Try again. If it lasts, check that the gateways reach each other's link addresses.",
});

export const holderUnlinked = failure('gateway-unreachable/holder-unlinked', {
  status: 503,
  message: 'Another gateway on the same database has to answer this, and it has no link.',
  nextStep: 'Start every gateway with --link and its own address.',
});

export const holderLost = failure('gateway-unreachable/holder-lost', {
  status: 502,
  message: 'The gateway that was answering this has gone.',
  nextStep: 'Check whether it took effect, and try again if not.',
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
  message: 'The gateway does not answer to the host name "{name}".',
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

export const storeLocked = failure('internal-error/store-locked', {
  status: 503,
  message: "Another program has kept the gateway's store locked for {seconds} seconds.",
  nextStep: 'Try again. If it lasts, close whatever has store.sqlite open for writing.',
});

export const storeFull = failure('internal-error/store-full', {
  status: 507,
  message: "The disk is full where the gateway's data folder is, so this was not stored.",
  nextStep: 'Free some space there, and try again.',
});

export const storeReadOnly = failure('internal-error/store-read-only', {
  status: 503,
  message: 'The gateway may not open or write its store.',
  nextStep: 'Check who owns the data folder and its files, and that its disk is not read-only.',
});

export const storeGone = failure('internal-error/store-gone', {
  status: 503,
  message: "The gateway's store.sqlite was removed or replaced while it ran.",
  nextStep: 'Stop the gateway, put the file back or restore a backup, and start it again.',
});

export const storeDamaged = failure('internal-error/store-damaged', {
  status: 503,
  message: "The gateway's store.sqlite is damaged, or is no store ({reason}).",
  nextStep: 'Stop the gateway, and restore a backup with "vrdp-web restore".',
});

export const storeUnwell = failure('internal-error/store-io', {
  status: 503,
  message: "The disk failed to read or write the gateway's store ({reason}).",
  nextStep: "Check the disk, this user's quota and the system's log.",
});

export const databaseAway = failure('internal-error/store-away', {
  status: 503,
  message: 'The gateway cannot reach its database.',
  nextStep: 'Try again shortly. If it lasts, tell whoever runs the gateway.',
});

export const databaseFull = failure('internal-error/database-full', {
  status: 507,
  message: "The disk is full where the gateway's database is, so this was not stored.",
  nextStep: 'Free some space there, and try again.',
});

export const databaseRefuses = failure('internal-error/store-refuses', {
  status: 503,
  message: "The gateway's database is too busy, or refuses to do this.",
  nextStep: "Try again. The gateway's log has the database's reason.",
});

export const keyEmpty = failure('internal-error/key-empty', {
  status: 503,
  message: "The gateway's store.key is empty, so it cannot keep a secret.",
  nextStep: 'Restore that file from a backup, or delete it to get a new key.',
});

export const tooManyRequests = failure('limit-reached/requests', {
  status: 429,
  message: 'You are sending more than {limit} requests a second.',
  nextStep: 'Slow down, and try again in {seconds} s.',
});
