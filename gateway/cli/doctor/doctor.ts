import { ConfigError } from '../../config/config-error.ts';
import { resolveSettings } from '../../config/resolve.ts';
import type { Settings } from '../../config/settings.ts';
import type { Invocation } from '../flags.ts';
import { checkData } from './data-checks.ts';
import { checkGateway } from './gateway-checks.ts';
import { checkHost } from './host-checks.ts';
import { failure, formatResult, type Result, warning } from './result.ts';

type Section = readonly [title: string, results: AsyncIterable<Result> | Iterable<Result>];

/** Checks what a gateway with the same flags would meet. It ends with status 1 if there is an error. */
export async function doctor(invocation: Invocation): Promise<void> {
  const counts = { ok: 0, warning: 0, error: 0 };
  for await (const [title, results] of sections(invocation)) {
    console.log(title);
    for await (const result of results) {
      counts[result.level]++;
      console.log(formatResult(result));
    }
    console.log();
  }
  console.log(`Errors: ${counts.error}. Warnings: ${counts.warning}.`);
  if (counts.error > 0) process.exitCode = 1;
}

async function* sections({ load, targets, configPath }: Invocation): AsyncIterable<Section> {
  let settings: Settings;
  try {
    settings = resolveSettings(load(), targets);
  } catch (error) {
    if (!(error instanceof ConfigError)) throw error;
    yield ['Configuration', error.message.split('\n').map((line) => failure(line))];
    return;
  }
  yield ['Gateway', checkGateway(settings, configPath)];
  yield ['Data', checkData(settings)];
  const { ldap } = settings.accounts;
  if (ldap) {
    const { checkLdap } = await import('./ldap-checks.ts');
    for (const server of ldap.url) yield [`Directory at ${server.url}`, checkLdap(server, ldap)];
  }
  for (const host of settings.virtualBoxHosts) yield [`VirtualBox on ${host.name}`, checkHost(host)];
  if (settings.targets.length + settings.virtualBoxHosts.length === 0 && !settings.demoHost) {
    const served = settings.demo ? 'only the demo' : 'no machine';
    const nextStep = 'Install VirtualBox, give its path with --vboxmanage, or name a target.';
    yield ['VirtualBox', [warning(`There is no VirtualBox to use, so ${served} would be served.`, nextStep)]];
  }
}
