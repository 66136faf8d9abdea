import { type Credentials, MAX_MONITORS } from '../../../protocol/relay/session-messages.ts';

/**
 * Reads a user name as RDP clients do. `DOMAIN\user` holds its domain, and a domain that ends in `@2`
 * picks a monitor unless one was asked for. `user@domain` stays whole, as Windows wants it.
 */
export function splitAccount(typed: Credentials | undefined, requestedMonitor: number) {
  if (!typed) return { credentials: undefined, monitor: requestedMonitor };
  const [, prefix, username = typed.username] = /^([^\\]*)\\(.*)$/s.exec(typed.username) ?? [];
  const qualified = prefix || typed.domain;
  const suffix = /@(\d+)$/.exec(qualified);
  const named = Number(suffix?.[1]);
  if (!suffix || !(named >= 1 && named <= MAX_MONITORS)) {
    return { credentials: { ...typed, username, domain: qualified }, monitor: requestedMonitor };
  }
  return {
    credentials: { ...typed, username, domain: qualified.slice(0, suffix.index) },
    monitor: requestedMonitor > 1 ? requestedMonitor : named,
  };
}
