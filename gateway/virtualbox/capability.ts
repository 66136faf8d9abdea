import { type Failure, FailureError } from '../../protocol/failures/failure.ts';
import { needsVBoxManage, notInDemo, tooOldToEdit } from '../../protocol/failures/virtualbox.ts';
import type { Backend, HostConnection } from './backend.ts';
import type { HostInfo } from './capabilities/inventory.ts';

const FIRST_VERSION_TO_EDIT = '7.0';
const BAD_GATEWAY = 502;

export interface KnownHost extends HostConnection {
  readonly facts: HostInfo;
  /** Why the host cannot be asked, if it cannot. */
  readonly problem: Failure | undefined;
}

export function requireReachable({ problem }: KnownHost): void {
  if (problem) throw new FailureError(problem, BAD_GATEWAY);
}

/** A part of the back end that not every host has. Throws why this one lacks it, and how to get it. */
export function capabilityOf<Name extends keyof Backend>(
  host: KnownHost,
  name: Name,
): NonNullable<Backend[Name]> {
  const capability = host.backend[name];
  if (!capability) throw new FailureError(whyNotManaged(host) ?? notInDemo());
  requireReachable(host);
  return capability;
}

/** The same for a part that makes or changes VMs, whose options are spelled as since VirtualBox 7.0. */
export function editorOf<Name extends keyof Backend>(
  host: KnownHost,
  name: Name,
): NonNullable<Backend[Name]> {
  const reason = whyNotEditable(host);
  if (reason) throw new FailureError(reason);
  return capabilityOf(host, name);
}

export const whyNotManaged = ({ backend, settings }: HostConnection): Failure | undefined =>
  backend.computer || settings.standIn ? undefined : needsVBoxManage({ host: settings.name });

/** False while the version is not known. */
export const isOlderThan = ({ facts: { version } }: KnownHost, wanted: string): boolean =>
  version !== undefined && version.localeCompare(wanted, 'en', { numeric: true }) < 0;

export function whyNotEditable(host: KnownHost): Failure | undefined {
  if (!isOlderThan(host, FIRST_VERSION_TO_EDIT)) return whyNotManaged(host);
  return whyNotManaged(host) ?? tooOldToEdit({ host: host.settings.name, version: host.facts.version! });
}
