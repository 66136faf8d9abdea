import { Plus, Trash2 } from 'lucide-preact';
import type { VmSummary } from '../../../protocol/api/machines.ts';
import type { NetworkNames } from '../../../protocol/api/networks.ts';
import type { SettingsAnswer } from '../../../protocol/api/settings.ts';
import { howToUnfix, whyFixed } from '../../../protocol/settings/checks.ts';
import { NETWORK_LISTS } from '../../../protocol/settings/devices.ts';
import { choice, type Field, type Section, type Value } from '../../../protocol/settings/setting.ts';
import {
  applies,
  type Device,
  isPresent,
  SETTINGS,
  type Setting,
  type SomeSettings,
} from '../../../protocol/settings/table.ts';
import { Button, IconButton } from '../ui/button.tsx';
import { Callout } from '../ui/status.tsx';
import type { Draft } from './draft.ts';
import { Input } from './inputs.tsx';

export interface SectionProps {
  vm: VmSummary;
  section: Section;
  draft: Draft;
  answer: SettingsAnswer;
  networks?: NetworkNames | undefined;
}

const NEW_DEVICES: Partial<Record<Section, { noun: string; connection: string }>> = {
  network: { noun: 'an adapter', connection: 'nat' },
  serial: { noun: 'a serial port', connection: 'disconnected' },
};

const MAX_NAMED = 3;
const listed = new Intl.ListFormat('en-GB');

export function SectionFields(props: SectionProps) {
  const { vm, section, draft } = props;
  const settings = SETTINGS.filter((setting) => setting.section === section);
  const devices = [...new Set(settings.flatMap(({ device }) => device ?? []))];
  const free = devices.find((device) => !isPresent(device, draft.shown));
  const newDevice = NEW_DEVICES[section];
  const whyNoDevices = devices[0] && whyFixed(devices[0].first, vm.state, [devices[0].first.absent!]);

  const fixed = new Map<string, Set<string>>();
  const note = (reason: string | undefined, label: string) =>
    reason && fixed.set(reason, (fixed.get(reason) ?? new Set()).add(label));
  note(whyNoDevices, `The number of ${section === 'network' ? 'adapters' : 'ports'}`);
  for (const each of settings) if (applies(each, draft.shown)) note(whyFixed(each, vm.state), each.label);

  return (
    <>
      {fixed.size > 0 && (
        <Callout
          message={[...fixed]
            .map(
              ([reason, labels]) =>
                `${labels.size > MAX_NAMED ? 'Most of these settings' : listed.format(labels)} cannot be changed ${reason}.`,
            )
            .join(' ')}
          nextStep={howToUnfix(vm.state)}
        />
      )}
      {!newDevice && <Fields {...props} settings={settings} />}
      {devices
        .filter((device) => isPresent(device, draft.shown))
        .map((device) => (
          <DeviceFields key={device.label} {...props} device={device} removable={!whyNoDevices} />
        ))}
      {newDevice && (
        <div>
          <Button
            icon={Plus}
            disabled={!free || whyNoDevices !== undefined}
            onClick={() => draft.edit({ [free!.first.key]: newDevice.connection })}
          >
            Add {newDevice.noun}
          </Button>
        </div>
      )}
    </>
  );
}

function DeviceFields({
  device,
  removable,
  ...props
}: SectionProps & { device: Device; removable: boolean }) {
  const { label, first } = device;
  const remove = () => props.draft.edit({ [first.key]: first.absent });
  return (
    <section class="settings-device stack" aria-label={label}>
      <div class="row">
        <h3 class="grow">{label}</h3>
        <IconButton icon={Trash2} label={`Remove ${label}`} disabled={!removable} onClick={remove} />
      </div>
      <Fields {...props} settings={SETTINGS.filter((setting) => setting.device === device)} />
    </section>
  );
}

function Fields({ settings, ...props }: SectionProps & { settings: readonly Setting[] }) {
  const { vm, draft } = props;
  return (
    <div class="settings-fields">
      {settings
        .filter((setting) => applies(setting, draft.shown))
        .map((setting) => (
          <div key={setting.key} class="setting" data-changed={draft.changed.includes(setting) || undefined}>
            <Input
              field={fieldOf(setting, props)}
              label={setting.label}
              hint={hintOf(setting, props)}
              value={draft.shown[setting.key]}
              disabled={whyFixed(setting, vm.state) !== undefined}
              onChange={(value) => draft.edit({ [setting.key]: value, ...companions(setting, value, props) })}
            />
            {draft.problems.has(setting) && (
              <p class="setting-problem small" role="alert">
                {setting.label} {draft.problems.get(setting)}.
              </p>
            )}
          </div>
        ))}
    </div>
  );
}

const namesFor = (attachment: Value, networks: NetworkNames | undefined) => {
  const list = NETWORK_LISTS[attachment as string];
  return list && networks?.[list];
};

/** Offers what the host has, where that is known. A device is removed with its button. */
function fieldOf(setting: Setting, { answer, networks, draft }: SectionProps): Field {
  const { key, name, kind, absent, device } = setting;
  if (key === 'osType') return choice(answer.osTypes);
  if (kind === 'choice' && absent)
    return choice(Object.fromEntries(Object.entries(setting.choices).filter(([value]) => value !== absent)));
  const names = name === 'network' && namesFor(draft.shown[device!.first.key], networks);
  return names ? choice(Object.fromEntries(names.map((each) => [each, each]))) : setting;
}

function hintOf({ key, name, hint, device }: Setting, { answer, draft, networks }: SectionProps) {
  const connection = device && draft.shown[device.first.key];
  if (name === 'mac' && draft.shown[key] === '') return 'Left empty, VirtualBox chooses one.';
  if (name === 'network' && namesFor(connection!, networks)?.length === 0)
    return 'The host has none of this kind.';
  if (answer.administersHost || !(key === 'sharedFolders' || name === 'path')) return hint;
  const folders = answer.allowedFolders;
  return folders.length > 0
    ? `You may name paths inside ${listed.format(folders)}.`
    : "Only the host's administrator may name a path.";
}

/** What goes with an edit, for the VM to work and stay closed. Each shows as a change, and can be taken back. */
function companions(
  { key, name, device }: Setting,
  value: Value,
  { draft, networks }: SectionProps,
): SomeSettings {
  const { shown, current } = draft;
  if (key === 'osType' && String(value).endsWith('_64')) return { longMode: true, ioApic: true };
  if (key === 'cpus' && Number(value) > 1) return { ioApic: true };
  if (
    key === 'display' &&
    value &&
    !current.display &&
    !shown['display.address'] &&
    shown['display.logon'] === 'null'
  )
    return { 'display.address': '127.0.0.1' };
  if (name !== 'attachment') return {};
  const network = `adapter${device!.number}.network` as 'adapter1.network';
  const first = value === 'intnet' ? 'intnet' : (namesFor(value, networks)?.[0] ?? '');
  return { [network]: value === current[key] ? current[network] : first };
}
