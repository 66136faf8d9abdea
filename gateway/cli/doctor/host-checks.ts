import { noDisplayModule } from '../../../protocol/failures/display.ts';
import { FailureError } from '../../../protocol/failures/failure.ts';
import { Limiter } from '../../base/scheduling.ts';
import { isLoopback, parseHost } from '../../config/address.ts';
import type { HostSettings } from '../../config/settings.ts';
import { judgePort } from '../../services/serial/ports.ts';
import type { HostConnection } from '../../virtualbox/backend.ts';
import type { VmEntry } from '../../virtualbox/capabilities/inventory.ts';
import { diagnose, findExposure, findObstacle, type HostFacts } from '../../virtualbox/display/diagnosis.ts';
import { vrdpPackOf } from '../../virtualbox/display/vrde-module.ts';
import { MAX_PARALLEL_REFRESHES } from '../../virtualbox/host.ts';
import { listIsos } from '../../virtualbox/isos.ts';
import { openHost } from '../../virtualbox/open-host.ts';
import { about, failure, ok, type Result, warning } from './result.ts';

/** Asks VirtualBox, and changes nothing. No VM's port is dialled. */
export async function* checkHost(host: HostSettings): AsyncIterable<Result> {
  const connection = await openHost(host);
  const { backend } = connection;
  try {
    yield* checkTransport(host);
    const vms = await backend.inventory.list();
    const facts = { ...(await backend.inventory.about()), address: host.address };
    yield ok(`VirtualBox ${facts.version ?? 'of an unknown version'} answers. VMs: ${vms.length}.`);
    if (vms.length === 0) {
      yield warning('This user has no VM.', 'Each user has their own: run as the one who made them.');
    }
    yield* checkModule(facts);
    if (facts.warning) yield warning(facts.warning.message, facts.warning.nextStep);
    if (host.isoFolders.length > 0) {
      const { images, problems } = await listIsos(connection);
      yield* problems.length > 0
        ? problems.map((each) => about('ISO folders', each))
        : [ok(`ISO images: ${images.length}.`)];
    }
    const limiter = new Limiter(MAX_PARALLEL_REFRESHES);
    for (const results of vms.map((vm) => limiter.run(() => checkVm(vm, connection, facts))))
      yield* await results;
  } catch (error) {
    if (!(error instanceof FailureError)) throw error;
    yield failure(error.failure.message, error.failure.nextStep);
  } finally {
    await backend.close();
  }
}

function* checkTransport({ via }: HostSettings): Iterable<Result> {
  if (typeof via === 'string' || !('url' in via)) return;
  const { protocol, hostname } = new URL(via.url);
  if (protocol === 'http:' && !isLoopback(parseHost(hostname) ?? hostname)) {
    yield warning(
      'Its password crosses the network unencrypted.',
      'Start vboxwebsrv with --ssl, and use https.',
    );
  }
}

function* checkModule(facts: HostFacts): Iterable<Result> {
  const { nextStep } = noDisplayModule();
  if (vrdpPackOf(facts)) yield ok('It has a VRDP module.');
  else if (facts.defaultModule === 'vnc') yield warning('Its only remote display module is VNC.', nextStep);
  else if (facts.defaultModule === 'none') yield failure('It has no remote display module.', nextStep);
}

async function checkVm({ id, name }: VmEntry, host: HostConnection, facts: HostFacts): Promise<Result[]> {
  try {
    const vm = await host.backend.inventory.describe(id);
    if (vm.state === 'inaccessible') return [about(id, diagnose(vm, facts)!)];
    const { serialPorts } = await host.backend.inventory.details(id);
    const findings = [
      findObstacle(vm, facts),
      findExposure(vm, facts),
      ...serialPorts.map((port) => judgePort(port.number, port, vm.state, host).warning),
    ].filter((finding) => finding !== undefined);
    return findings.length > 0
      ? findings.map((finding) => about(name, finding))
      : [ok(`${name} (${vm.state})`)];
  } catch (error) {
    if (!(error instanceof FailureError)) throw error;
    return [about(name, error.failure)];
  }
}
