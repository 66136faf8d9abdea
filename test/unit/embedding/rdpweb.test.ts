import { expect, it } from 'vitest';
import { machinesAt } from '../../../gateway/services/embedding/rdpweb.ts';
import { lastErrorOf } from '../../../web/embed/rdpweb/last-error.ts';
import { parseScancodes } from '../../../web/embed/rdpweb/scancodes.ts';

const machine = (id, name, host, port) => ({ summary: { id, name }, address: host && { host, port } });
const MACHINES = [
  machine('local', 'Twin', '127.0.0.1', 3389),
  machine('far', 'Twin', 'far.example.org', 3389),
  machine('six', 'My VM', '::1', 5000),
  machine('off', 'Stopped'),
];

it.each([
  ['127.0.0.1', undefined, ['local']],
  ['VBox.example.org:3389', 1, ['local']],
  ['far.example.org', undefined, ['far']],
  ['localhost', 5000, ['six']],
  ['[::1]:5000', undefined, ['six']],
  ['My VM', undefined, ['six']],
  ['off', undefined, ['off']],
  ['Twin', undefined, ['local', 'far']],
  ['elsewhere.example.org:3389', undefined, []],
  ['far.example.org:5000', undefined, []],
  ['not an address', undefined, []],
])('takes %s and port %s for %j', (serverAddress, serverPort, ids) => {
  const found = machinesAt({ serverAddress, serverPort }, MACHINES, ['vbox.example.org']);
  expect(found.map(({ summary }) => summary.id)).toEqual(ids);
});

it('reads scancodes with their prefixes, or refuses them all', () => {
  const read = (text) =>
    parseScancodes(text)
      .map(({ key, down }) => (down ? '+' : '-') + key)
      .join(' ');
  expect(read(' 1E\n9e ')).toBe('+KeyA -KeyA');
  expect(read('e0 2a e0 37 e0 b7 e0 aa')).toBe('+PrintScreen -PrintScreen');
  expect(read('e1 1d 45 e1 9d c5 1c')).toBe('+Pause -Pause +Enter');
  for (const bad of ['1e9e', 'zz', '1e e0', '00', '1e '.repeat(4097)])
    expect(() => read(bad)).toThrow(RangeError);
});

it('keeps markup out of lastError', () => {
  const failure = { code: 'unavailable', message: '<img src=x> is off.', nextStep: 'Start it.' };
  expect(lastErrorOf(failure)).toBe('E: TCP: IO_ERROR ‹img src=x› is off. Start it.');
});
