import { staticChannelsFor } from '../channels/static-channels.ts';
import { authenticate } from '../nla/credssp.ts';
import type { RdpOptions } from '../options.ts';
import { exchangeKeys } from '../security/standard-security.ts';
import { Session, type SessionListener } from '../session/session.ts';
import { clientInfo } from './client-info.ts';
import { connectInitial, readConnectResponse } from './conference.ts';
import { obtainLicence } from './licensing.ts';
import { joinDomain } from './mcs.ts';
import { connectionRequest, Protocol, readConnectionConfirm } from './negotiation.ts';
import type { Stage, Step } from './step.ts';
import { SecurityFlag, Transport } from './transport.ts';

/** Whoever owns the socket. */
export interface RdpHost extends SessionListener {
  send(bytes: Uint8Array): void;
  /** Shake hands over TLS, decide whether to trust the server, and then call `secured`. */
  startTls(): void;
  /** If given, no credentials are sent until the server has the client's name, and `confirmed` is called. */
  readonly confirmServer?: (() => void) | undefined;
}

/** MS-RDPBCGR 1.3.1.1, up to the capability exchange, which the session repeats whenever asked. */
export function* connectionSequence(
  options: RdpOptions,
  host: RdpHost,
  enter: (stage: Stage) => void,
): Step<Session> {
  const { platform, credentials } = options;
  const send = (bytes: Uint8Array) => host.send(bytes);
  // NLA would send the credentials before the name.
  const nla = credentials && !host.confirmServer ? Protocol.nla : 0;
  const requested = options.security === 'standard' ? Protocol.standard : Protocol.tls | nla;
  send(connectionRequest(requested));
  const protocol = readConnectionConfirm(yield 'packet', requested);
  enter('connecting');

  if (protocol !== Protocol.standard) {
    const certificate = yield 'tls';
    if (credentials && protocol === Protocol.nla) {
      enter('authenticating');
      yield* authenticate(credentials, certificate, platform, send);
      enter('connecting');
    }
  }

  const channels = staticChannelsFor(options);
  send(connectInitial(options, protocol, channels));
  const server = readConnectResponse(yield 'packet', channels.length);
  const userId = yield* joinDomain([server.ioChannel, ...server.channelIds], send);

  if (host.confirmServer) yield 'confirmation';

  const transport = new Transport(userId, server.ioChannel, protocol !== Protocol.standard, send);
  if (server.encryption) {
    const { encryptedRandom, cipher } = exchangeKeys(server.encryption, platform);
    transport.sendSecurityPacket(SecurityFlag.exchange, encryptedRandom);
    transport.cipher = cipher;
  }

  enter('logging-on');
  transport.sendSecurityPacket(SecurityFlag.info, clientInfo(options));
  yield* obtainLicence(transport, options, server.encryption?.key);
  enter('open');

  return new Session(
    transport,
    new Map(channels.map((channel, i) => [server.channelIds[i]!, channel])),
    host,
    platform.newSurface,
  );
}
