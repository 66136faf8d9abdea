import { describe, expect, it } from 'vitest';
import { explainEnding } from '../../../gateway/sources/rdp/failures.ts';
import { idOf } from '../../../protocol/failures/failure.ts';
import { Ending } from '../../../protocol/rdp/ending.ts';
import { bytes } from '../../fuzz/targets/bytes.ts';
import { listen } from '../../support/processes.ts';
import { openScreen, rdpSourceAt } from '../../support/screen.ts';

const circumstances = { server: 'pc:3389', monitor: 1, withCredentials: true, maybeVirtualBox: false };

it.each([
  ['logon-refused', 0xc000006d, 'logon-refused/status'],
  ['logon-refused', 0xc0000071, 'logon-refused/password-expired'],
  ['logon-refused', 0xc0000224, 'logon-refused/password-expired'],
  ['logon-refused', 0xc0000072, 'logon-refused/disabled'],
  ['logon-refused', 0xc0000193, 'logon-refused/expired'],
  ['logon-refused', 0xc0000234, 'logon-refused/locked'],
  ['disconnected', 0x1, 'replaced-or-stopped/administrator-disconnected'],
  ['disconnected', 0x101, 'not-allowed/licence'],
])("explains Windows' %s %i as %s", (reason, code, id) => {
  expect(idOf(explainEnding(new Ending(reason, code), 'open', circumstances))).toBe(id);
});

describe('a server that leaves before it offers a desktop', () => {
  const packet = (...parts) => bytes('0300', [0, 4 + bytes(...parts).length], ...parts);
  const mcs = (...parts) => packet('02f080', ...parts);
  const data = (hex) => mcs('68 0001 03eb 70', [bytes(hex).length], hex);
  const sized = (tag, ...parts) => bytes(tag, [bytes(...parts).length], ...parts);
  const blocks = '020c 0c00 00000000 00000000  030c 0a00 eb03 0100 ec03';
  const gcc = sized('04', '000500147c0001 2a 14760a 0101 0001c000 4d63446e 16', blocks);
  const UP_TO_LOGON = [
    packet('06d0 0000 0000 00'),
    mcs(sized('7f66', '0a0100 020100 3000', gcc)),
    mcs('2e 00 0006'),
    ...Array(3).fill(mcs('3e 00 0006 03eb 03eb')),
  ];
  const NO_LICENCE_NEEDED = data('8000 0000 ff03 1000 07000000 02000000 0400 0000');
  const DEACTIVATE_ALL = data('0d00 1600 ea03 00000000 0100 00');
  const ULTIMATUM = mcs('2080');
  const errorInfo = (code) => data(`1600 1700 ea03 00000000 0001 0400 2f 00 0000 ${code}`);

  it.each([
    ['unavailable/graphics-pipeline', [NO_LICENCE_NEEDED, DEACTIVATE_ALL, ULTIMATUM]],
    ['unavailable/graphics-pipeline', [NO_LICENCE_NEEDED, DEACTIVATE_ALL]],
    ['logon-refused/account', [NO_LICENCE_NEEDED, DEACTIVATE_ALL, errorInfo('09000000'), ULTIMATUM]],
    ['not-allowed/licence', [errorInfo('01010000')]],
  ])('is %s', async (id, last) => {
    const port = await listen((socket) => socket.resume().end(bytes(...UP_TO_LOGON, ...last)));
    expect(idOf((await openScreen(rdpSourceAt(port))).failure)).toBe(id);
  });
});
