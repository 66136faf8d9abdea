import type { Command } from 'commander';
import { parseJson } from '../../../protocol/api/call.ts';
import { plainLine } from '../../../protocol/bytes/text.ts';
import { badUsage } from '../../../protocol/failures/scripts.ts';
import { noSuchUsbDevice } from '../../../protocol/failures/settings.ts';
import { whyFixed } from '../../../protocol/settings/checks.ts';
import type { Entry, Field, Value } from '../../../protocol/settings/setting.ts';
import { applies, SETTINGS, type Setting, type VmSettings } from '../../../protocol/settings/table.ts';
import { spell } from '../../../protocol/settings/wording.ts';
import { table } from '../table.ts';
import { onGateway } from './action.ts';

const SWITCH_WORDS: Record<string, boolean> = { on: true, true: true, off: false, false: false };

const EXAMPLES = `
Examples:
  vrdp-web vm set web memoryMb=4096 cpus=2 bootOrder=disk,dvd
  vrdp-web vm set web 'adapter1.forwards+={"name":"ssh","hostPort":2222,"guestPort":22}'
  vrdp-web vm set web adapter1.forwards-=ssh`;

export function addSettingsCommands(vm: Command): void {
  onGateway(
    vm.command('settings').description("show a VM's settings").argument('<vm>'),
    async (remote, name: string) => {
      const { id, state } = await remote.vm(name);
      const { settings } = await remote.api.request('GET /api/machines/:id/settings', { id });
      const rows = SETTINGS.filter((each) => applies(each, settings)).map((setting) => {
        const value = settings[setting.key];
        return [setting.key, whyFixed(setting, state, [value]) ? 'fixed' : 'changeable', spell(value)];
      });
      return { json: settings, text: table(['KEY', 'NOW', 'VALUE'], rows) };
    },
  );

  onGateway(
    vm
      .command('set')
      .description("change a VM's settings: all of them, or none")
      .argument('<vm>')
      .argument('<key=value...>', 'for a list of entries also key+=JSON and key-=NAME')
      .addHelpText('after', () => `${EXAMPLES}\n\n${describeKeys()}`),
    async (remote, name: string, assignments: string[]) => {
      const { id } = await remote.vm(name);
      const { settings } = await remote.api.request('GET /api/machines/:id/settings', { id });
      const body = changeOf(assignments, settings);
      const query = { wait: 'false' } as const;
      const task = await remote.api.request('PATCH /api/machines/:id/settings', { id, query, body });
      return { json: await remote.finish(task, name), text: plainLine(`${name}: changed`) };
    },
  );

  onGateway(
    vm
      .command('usb')
      .description("list the host's USB devices, or attach one to a running VM")
      .argument('<vm>')
      .option('--attach <device>', 'by its id, or as VENDOR:PRODUCT')
      .option('--detach <device>', 'give it back to the host'),
    async (remote, name: string, { attach, detach }: { attach?: string; detach?: string }) => {
      if (attach && detach) throw badUsage.error({ reason: 'Give --attach or --detach, not both.' });
      const { id } = await remote.vm(name);
      const devices = await remote.api.request('GET /api/machines/:id/host-usb', { id });
      const rows = devices.map(({ id, name, vendorId, productId, attached, state }) => [
        id,
        `${vendorId}:${productId}`,
        attached ? 'Attached' : state,
        name,
      ]);
      const wanted = (attach ?? detach)?.toLowerCase();
      if (wanted === undefined)
        return { json: devices, text: table(['ID', 'NUMBERS', 'STATE', 'NAME'], rows) };
      const [device, other] = rows.filter((row) => row.slice(0, 2).includes(wanted)).map(([id]) => id);
      if (!device) throw noSuchUsbDevice.error();
      if (other) throw badUsage.error({ reason: `Several devices are ${wanted}. Give the id of one.` });
      const route = `${attach ? 'PUT' : 'DELETE'} /api/machines/:id/host-usb/:device` as const;
      const task = await remote.finish(await remote.api.request(route, { id, device }), name);
      return { json: task, text: plainLine(`${name}: ${attach ? 'attached' : 'detached'}`) };
    },
  );
}

/** A list that is added to or taken from is sent whole, so it must still be what it was. */
function changeOf(assignments: readonly string[], current: VmSettings) {
  const changes: Record<string, Value> = {};
  const expected: Record<string, Value> = {};
  for (const assignment of assignments) {
    const [, key = '', operator, text = ''] = /^([\w.]+)([+-]?)=(.*)$/s.exec(assignment) ?? [];
    const setting = SETTINGS.find((each) => each.key === key);
    if (!setting) throw badUsage.error({ reason: `"${assignment}" is not KEY=VALUE with a known key.` });
    if (!operator) {
      changes[key] = parse(setting, text);
      continue;
    }
    if (setting.kind !== 'entries') throw badUsage.error({ reason: `${key} takes only "=".` });
    expected[key] = current[setting.key];
    const entries = (changes[key] ?? expected[key]) as readonly Entry[];
    const others = entries.filter(({ name }) => name !== text);
    if (operator === '-' && others.length === entries.length)
      throw badUsage.error({ reason: `${key} has no ${setting.noun} named "${text}".` });
    changes[key] = operator === '-' ? others : [...entries, ...(parse(setting, `[${text}]`) as Entry[])];
  }
  return { ...changes, expected };
}

function parse(setting: Setting, text: string): Value {
  const { kind, key } = setting;
  if (kind === 'text' || kind === 'choice') return text;
  if (kind === 'list') return text.split(',');
  if (kind === 'switch' && Object.hasOwn(SWITCH_WORDS, text)) return SWITCH_WORDS[text]!;
  if (kind === 'number' && /^\d+$/.test(text)) return Number(text);
  const entries = parseJson(text);
  if (kind === 'entries' && Array.isArray(entries)) return entries;
  throw badUsage.error({ reason: `${key} takes ${valuesOf(setting)}.` });
}

function valuesOf(field: Field): string {
  switch (field.kind) {
    case 'switch':
      return 'on|off';
    case 'number':
      return `${field.min} to ${field.max}`;
    case 'text':
      return 'text';
    case 'choice':
      return Object.keys(field.choices).join('|');
    case 'list':
      return `${valuesOf(field.of)},…`;
    case 'entries':
      return `JSON: [{${Object.keys(field.columns).join(', ')}}]`;
  }
}

const describeKeys = () =>
  table(
    ['KEY', 'MEANING', 'VALUES'],
    SETTINGS.filter(({ device }) => !device || device.number === 1).map((setting) => [
      setting.key.replace('1.', 'N.'),
      setting.label,
      valuesOf(setting),
    ]),
  );
