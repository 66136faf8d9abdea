import { Readable } from 'node:stream';
import { isLive } from '../../protocol/virtualbox/states.ts';
import type { OpenLog } from '../virtualbox/capabilities/logs.ts';
import type { DemoVm } from './vm.ts';

/** A few lines in the form of a `VBox.log`. */
export function demoLog({ info, details }: DemoVm): OpenLog {
  const entered = (state: string) => `Console: Machine state changed to '${state}'`;
  const lines = [
    'This log is simulated: no VirtualBox has written it.',
    entered('Starting'),
    `Name: ${info.name}`,
    `Guest OS type: ${info.osType}`,
    `RamSize: ${details.memoryMb} MB, NumCPUs: ${details.cpus}`,
    ...(info.vrde ? [`VRDP: TCP server listening on port ${info.vrde.ports}`] : []),
    entered('Running'),
    'VMMDev: Guest Log: BIOS: Booting from Hard Disk...',
    ...(isLive(info.state) ? [] : [entered(info.state === 'saved' ? 'Saved' : 'PoweredOff')]),
  ];
  const text = lines.map((line, index) => `00:00:0${(index / 3).toFixed(6)} ${line}\n`).join('');
  return { bytes: Readable.from([Buffer.from(text)], { objectMode: false }), skippedBytes: 0 };
}
