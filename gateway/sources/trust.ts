import { FailureError } from '../../protocol/failures/failure.ts';
import { certificateChanged, securityDowngrade, weakSecurity } from '../../protocol/failures/sources.ts';
import { isLoopback } from '../config/address.ts';
import type { Address } from '../config/settings.ts';
import type { Connect } from './dial.ts';
import type { KnownServers } from './known-servers.ts';

/** A server, and what may be believed of it. */
export interface ServerOptions {
  readonly address: Address;
  /** How the address is reached, if not from this computer. */
  readonly connect?: Connect;
  /** What its certificate is pinned to. For a VM this is not its address, which changes. */
  readonly identity: string;
  readonly knownServers: KnownServers;
  /** Consent, in advance, to weak security beyond loopback. It never covers a downgrade. */
  readonly allowStandardSecurity: boolean;
  /** For RDP, in place of the usual one. */
  readonly clientName?: string;
  /** Asked once the server knows of the client. Rejecting hangs up before any password, pin or picture. */
  readonly confirm?: () => Promise<void>;
  /** Throws to refuse a certificate that would otherwise be pinned at its first use. */
  readonly checkFirstUse?: (sha256: string) => void;
}

const Consent = { downgrade: 'downgrade', weakSecurity: 'weak-security' } as const;

/** Pins a certificate at first use, and rejects at a change unless `consent` names the new one. */
export function checkCertificate(
  { identity, knownServers, checkFirstUse }: ServerOptions,
  sha256: string,
  consent?: string,
): Promise<void> {
  return knownServers.update(identity, (pinned) => {
    if (typeof pinned !== 'string') checkFirstUse?.(sha256);
    else if (pinned !== sha256 && consent !== sha256) {
      throw new FailureError({ ...certificateChanged({ pinned, sha256 }), consent: sha256 });
    }
    return sha256;
  });
}

/** Rejects unless the server at this IP address may be reached without TLS. `offer` names what it has instead. */
export function checkWithoutTls(
  server: ServerOptions,
  ip: string,
  offer: string,
  consent?: string,
): Promise<void> {
  return server.knownServers.update(server.identity, (known) => {
    if (typeof known === 'string' && consent !== Consent.downgrade) {
      throw new FailureError({ ...securityDowngrade({ offer }), consent: Consent.downgrade });
    }
    if (known !== undefined) return null;
    if (isLoopback(ip) || server.allowStandardSecurity) return undefined;
    if (consent === Consent.weakSecurity) return null;
    throw new FailureError({ ...weakSecurity({ offer }), consent: Consent.weakSecurity });
  });
}
