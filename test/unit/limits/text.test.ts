import { readdirSync, readFileSync } from 'node:fs';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { createLog } from '../../../gateway/base/log.ts';
import { formatResult, warning } from '../../../gateway/cli/doctor/result.ts';
import { runCommandLine } from '../../../gateway/cli/program.ts';
import { Audit } from '../../../gateway/core/audit/audit.ts';
import { toCsv } from '../../../gateway/core/audit/csv.ts';
import { searchAudit } from '../../../gateway/core/audit/search.ts';
import { openStore } from '../../../gateway/store/store.ts';
import { offerMessage } from '../../../protocol/usb/messages.ts';
import { scratchFolder } from '../../support/scratch.ts';

const HOSTILE = '=1+1\x1b[2J\x9b2J\r\n\0\x7f\u2028\u202e<b>end';
const STEERING = /[\p{Cc}\p{Zl}\p{Zp}\p{Bidi_Control}]/u;

function expectPlain(line) {
  expect(line).toContain('<b>end');
  expect(line).not.toMatch(STEERING);
}

function scratch() {
  const folder = scratchFolder();
  onTestFinished(folder.close);
  return folder;
}

describe('a name with control characters and a formula stays text', () => {
  it('in the log, which loses none of it', () => {
    const lines = [];
    createLog('info', { write: (line) => lines.push(line) })
      .child({ machine: HOSTILE })
      .info(HOSTILE);
    expectPlain(lines[0].slice(0, -1));
    expect(JSON.parse(lines[0])).toMatchObject({ machine: HOSTILE, msg: HOSTILE });
  });

  it("in the doctor's report", () => expectPlain(formatResult(warning(HOSTILE, ''))));

  it("in a command's error", async () => {
    const printed = vi.spyOn(console, 'error').mockImplementation(() => {});
    vi.spyOn(process, 'exit').mockImplementation(() => {});
    onTestFinished(() => vi.restoreAllMocks());
    await runCommandLine(['node', 'vrdp-web', ...scratch().config({ [HOSTILE.replace('\0', '')]: 'x' })]);
    expectPlain(printed.mock.calls.join(' '));
  });

  it("in the audit log's CSV", async () => {
    const store = await openStore(scratch().path());
    const audit = new Audit(store, console);
    const subject = { principal: { name: HOSTILE }, machine: { summary: { id: 'vm', name: HOSTILE } } };
    audit.record('usb.attached', subject, { device: HOSTILE });
    await audit.close();
    const parts = [];
    for await (const part of toCsv(searchAudit(store, {}))) parts.push(part);
    await store.destroy();
    expectPlain(parts[1].slice(0, -2));
    expect(parts[1].match(/.=1\+1/g)).toEqual(["'=1+1", "'=1+1", ' =1+1']);
  });

  it('in the USB strings that a changed page offers to VirtualBox', () => {
    const identity = { speed: 'full', manufacturer: HOSTILE, product: HOSTILE, serial: HOSTILE };
    const { manufacturer, product, serial } = offerMessage.decode(offerMessage.encode({ identity })).identity;
    for (const text of [manufacturer, product, serial]) expectPlain(text);
  });
});

it('no page has a way to parse text as markup', () => {
  const web = new URL('../../../web/', import.meta.url);
  const sources = readdirSync(web, { recursive: true }).filter((path) => /\.tsx?$/.test(path));
  const parsesMarkup =
    /\.(inner|outer)HTML|SetInnerHTML|AdjacentHTML|HTMLUnsafe|ContextualFragment|srcdoc|document\.write/;
  expect(sources).not.toEqual([]);
  expect(sources.filter((path) => parsesMarkup.test(readFileSync(new URL(path, web), 'utf8')))).toEqual([]);
});
