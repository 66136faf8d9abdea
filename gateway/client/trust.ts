import type { Failure } from '../../protocol/failures/failure.ts';
import { certificateUnknown } from '../../protocol/failures/sources.ts';
import { formatAddress, isLoopback } from '../config/address.ts';
import type { Address } from '../config/settings.ts';
import { KnownServers } from '../sources/known-servers.ts';
import type { ServerOptions } from '../sources/trust.ts';
import type { ConnectOptions } from './options.ts';

/** A script has nobody to ask and no file of pins, so beyond loopback it must name the certificate. */
export function trustIn(
  address: Address,
  { fingerprint, allowStandardSecurity }: ConnectOptions,
): ServerOptions {
  const identity = formatAddress(address);
  const knownServers = new KnownServers(
    undefined,
    fingerprint === undefined ? [] : [[identity, normalise(fingerprint)]],
  );
  return {
    address,
    identity,
    knownServers,
    allowStandardSecurity: allowStandardSecurity ?? false,
    checkFirstUse(sha256) {
      if (isLoopback(address.host)) return;
      throw certificateUnknown.error({ server: identity, sha256 });
    },
  };
}

function normalise(fingerprint: string): string {
  const digits = fingerprint.replaceAll(/[:\s]/g, '').toUpperCase();
  if (/^[\dA-F]{64}$/.test(digits)) return digits.match(/../g)!.join(':');
  throw new RangeError('A fingerprint is the 64 hex digits of a SHA-256 hash, with or without colons.');
}

/** The gateway's own advice speaks of its page and its data folder. */
export function adviseScript(failure: Failure): Failure {
  if (failure.consent === undefined) return failure;
  const nextStep =
    failure.code === 'weak-security'
      ? 'Give it a TLS certificate or a tunnel, or set "allowStandardSecurity" if you trust that network.'
      : 'If you made this change, correct the "fingerprint" option. Otherwise someone may be intercepting the connection.';
  return { ...failure, nextStep };
}
