import type { FastifyRequest } from 'fastify';
import { BEARER_PROTOCOL_PREFIX } from '../../../protocol/relay/message.ts';

export function bearerToken({ headers }: FastifyRequest): string | undefined {
  const protocols = headers['sec-websocket-protocol']?.split(/\s*,\s*/);
  const offered = protocols?.find((protocol) => protocol.startsWith(BEARER_PROTOCOL_PREFIX));
  return (
    offered?.slice(BEARER_PROTOCOL_PREFIX.length) ?? /^Bearer +(.+)$/i.exec(headers.authorization ?? '')?.[1]
  );
}
