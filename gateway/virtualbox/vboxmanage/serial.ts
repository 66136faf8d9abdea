import type { SerialPort } from '../../../protocol/api/virtualbox.ts';
import { notUnderstood } from '../../../protocol/failures/virtualbox.ts';
import { isLive } from '../../../protocol/virtualbox/states.ts';
import { UUID_PATTERN } from '../../base/uuid.ts';
import { SERIAL_PORT_NUMBERS, SERIAL_PORT_RESOURCES, type SerialPorts } from '../capabilities/serial.ts';
import { readState, type Values } from './machine-readable.ts';
import type { VBoxManage } from './program.ts';

const UUID_LINE = new RegExp(`^UUID: +(${UUID_PATTERN})\\s*$`, 'm');

export const serial = (vboxmanage: VBoxManage): SerialPorts => ({
  async configure(id, { number, path }) {
    const values = await vboxmanage.showVmInfo(id);
    const isOn = values.get(`uart${number}`) !== 'off';
    if (isOn && isLive(readState(values))) {
      await vboxmanage.onVm('controlvm', id, [`changeuartmode${number}`, 'server', path]);
      // That command saves nothing, so a power-off would undo it. This one changes nothing, and saves all.
      await vboxmanage.onVm('controlvm', id, ['vrde', values.get('vrde') === 'on' ? 'on' : 'off']);
      return;
    }
    const { ioBase, irq } = SERIAL_PORT_RESOURCES[number - 1]!;
    const switchOn = isOn ? [] : [`--uart${number}`, `0x${ioBase.toString(16)}`, String(irq)];
    await vboxmanage.onVm('modifyvm', id, [...switchOn, `--uartmode${number}`, 'server', path]);
  },

  async findUsers(path) {
    // Labels may be translated. A description can imitate these lines, but only after its VM's own ports.
    const [, ...parts] = (await vboxmanage.run(['list', '--long', 'vms'])).split(UUID_LINE);
    if (parts.length === 0) throw notUnderstood.error({ request: 'VBoxManage list --long vms' });
    return parts.filter((_, index) => index % 2 === 0 && parts[index + 1]!.includes(path));
  },
});

export const readSerialPorts = (values: Values): SerialPort[] =>
  SERIAL_PORT_NUMBERS.flatMap((number) => readSerialPort(values, number) ?? []);

function readSerialPort(values: Values, number: number): SerialPort | undefined {
  if ((values.get(`uart${number}`) ?? 'off') === 'off') return undefined;
  const setting = values.get(`uartmode${number}`) ?? 'disconnected';
  if (setting === 'disconnected') return { number, mode: setting, path: '' };
  const [, mode = 'device', path = setting] = /^((?:tcp)?(?:server|client)|file),(.*)$/.exec(setting) ?? [];
  return { number, mode: mode as SerialPort['mode'], path };
}
