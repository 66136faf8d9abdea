import type { Socket } from 'node:net';
import { certificateChanged, securityDowngrade, weakSecurity } from '../../protocol/failures/sources.ts';
import { FailureError } from '../../protocol/relay/failure.ts';
import { isLoopback } from '../config/address.ts';
import type { Address } from '../config/settings.ts';
import type { KnownServers } from './known-servers.ts';

/** A server, and what may be believed of it. */
export interface ServerOptions {
  readonly address: Address;
  /** How the address is reached, if not from this computer. */
  readonly connect?: (address: Address) => Socket;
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

/** Pins a certificate at first use, and throws at a change unless `consent` names the new one. */
export function checkCertificate(
  { identity, knownServers, checkFirstUse }: ServerOptions,
  sha256: string,
  consent?: string,
): void {
  const known = knownServers.get(identity);
  const pinned = known && 'sha256' in known ? known.sha256 : undefined;
  if (pinned === sha256) return;
  if (pinned === undefined) checkFirstUse?.(sha256);
  if (pinned !== undefined && consent !== sha256) {
    throw new FailureError({ ...certificateChanged({ pinned, sha256 }), consent: sha256 });
  }
  knownServers.set(identity, { sha256 });
}

/** Throws unless the server at this IP address may be reached without TLS. `offer` names what it has instead. */
export function checkWithoutTls(server: ServerOptions, ip: string, offer: string, consent?: string): void {
  const known = server.knownServers.get(server.identity);
  if (known && 'withoutTls' in known) return;
  if (known && consent !== Consent.downgrade) {
    throw new FailureError({ ...securityDowngrade({ offer }), consent: Consent.downgrade });
  }
  if (!known && (isLoopback(ip) || server.allowStandardSecurity)) return;
  if (!known && consent !== Consent.weakSecurity) {
    throw new FailureError({ ...weakSecurity({ offer }), consent: Consent.weakSecurity });
  }
  server.knownServers.set(server.identity, { withoutTls: true });
}
