import { staticChannelsFor } from '../channels/static-channels.ts';
import type { RdpHost, Stage } from '../client.ts';
import { authenticate } from '../nla/credssp.ts';
import type { RdpOptions } from '../options.ts';
import { exchangeKeys } from '../security/standard-security.ts';
import { Session } from '../session/session.ts';
import { clientInfo } from './client-info.ts';
import { connectInitial, readConnectResponse } from './conference.ts';
import { obtainLicence } from './licensing.ts';
import { Link, SecurityFlag } from './link.ts';
import { joinDomain } from './mcs.ts';
import { connectionRequest, Protocol, readConnectionConfirm } from './negotiation.ts';

/** What a step waits for: an RDP packet, a CredSSP message, or TLS and its certificate. */
export type Wait = 'packet' | 'der' | 'tls';

/** A part of the connection sequence. Each `yield` is answered with the bytes that it waits for. */
export type Step<Result> = Generator<Wait, Result, Uint8Array>;

/** MS-RDPBCGR 1.3.1.1, up to the capability exchange, which the session repeats whenever asked. */
export function* connectionSequence(
  options: RdpOptions,
  host: RdpHost,
  enter: (stage: Stage) => void,
): Step<Session> {
  const { platform, credentials } = options;
  const send = (bytes: Uint8Array) => host.send(bytes);
  const requested =
    options.security === 'standard' ? Protocol.standard : Protocol.tls | (credentials ? Protocol.nla : 0);
  send(connectionRequest(requested));
  const protocol = readConnectionConfirm(yield 'packet', requested);
  enter('connecting');

  if (protocol !== Protocol.standard) {
    const certificate = yield 'tls';
    if (credentials && protocol === Protocol.nla) {
      enter('logging-on');
      yield* authenticate(credentials, certificate, platform, send);
      enter('connecting');
    }
  }

  const channels = staticChannelsFor(options);
  send(connectInitial(options, protocol, channels));
  const server = readConnectResponse(yield 'packet', channels.length);
  const userId = yield* joinDomain([server.ioChannel, ...server.channelIds], send);

  const link = new Link(userId, server.ioChannel, protocol !== Protocol.standard, send);
  if (server.encryption) {
    const { encryptedRandom, cipher } = exchangeKeys(server.encryption, platform);
    link.sendSecurityPacket(SecurityFlag.exchange, encryptedRandom);
    link.cipher = cipher;
  }

  enter('logging-on');
  link.sendSecurityPacket(SecurityFlag.info, clientInfo(options));
  yield* obtainLicence(link, options, server.encryption?.key);
  enter('open');

  return new Session(link, new Map(channels.map((channel, i) => [server.channelIds[i]!, channel])), host);
}
