import { writeFile } from 'node:fs/promises';
import { type Command, Option } from 'commander';
import type { KeyboardRequest } from '../../../protocol/api/scripts.ts';
import { Lifetime } from '../../../protocol/events/lifetime.ts';
import { notTheGateway } from '../../../protocol/failures/page.ts';
import { badUsage } from '../../../protocol/failures/scripts.ts';
import { MAX_CHORD_KEYS } from '../../../protocol/input/messages.ts';
import { LAYOUT_IDS } from '../../../protocol/keyboard/layout-ids.ts';
import { MAX_MONITORS } from '../../../protocol/relay/session-messages.ts';
import { decodeText, detectUnicode } from '../../base/decode-text.ts';
import { readStandardInput } from '../standard-input.ts';
import { type Output, onGateway, wholeNumber } from './action.ts';
import type { Remote } from './remote.ts';

/** Far more than can be typed. */
const MAX_INPUT_BYTES = 1024 * 1024;

const TAKE_CONTROL = [
  '--take-control',
  'from whoever has it: at once as an administrator, or else by asking',
] as const;

export function addScreenCommands(vm: Command): void {
  const screenshot = vm
    .command('screenshot')
    .description("save a machine's screen as a PNG")
    .argument('<vm>')
    .argument('<file>', 'or - for standard output')
    .option('--monitor <number>', 'counted from 1', wholeNumber(1, MAX_MONITORS));
  onGateway(screenshot, async (remote, name: string, file: string, { monitor }: { monitor?: number }) => {
    if (file === '-' && (screenshot.opts().json || process.stdout.isTTY)) {
      throw badUsage.error({
        reason: 'A picture goes to standard output only in a pipe, and without --json.',
      });
    }
    const { api } = remote;
    const { id } = await remote.machine(name);
    const answer = await api.fetch('GET /api/machines/:id/screenshot', { id, query: { monitor } });
    const png = Buffer.from(await answer.arrayBuffer().catch(api.unreachable));
    if (answer.headers.get('content-type') !== 'image/png')
      throw notTheGateway.error({ status: answer.status });
    if (file === '-') process.stdout.write(png);
    else await writeFile(file, png);
    return { json: { id, file, bytes: png.length } };
  });

  onGateway(
    vm
      .command('text')
      .description('print the text of a text mode or a Linux console')
      .argument('<vm>')
      .option('--monitor <number>', 'counted from 1', wholeNumber(1, MAX_MONITORS)),
    async (remote, name: string, { monitor }: { monitor?: number }) => {
      const { id } = await remote.machine(name);
      const { text } = await remote.api.request('GET /api/machines/:id/screen-text', {
        id,
        query: { monitor },
      });
      return { json: { id, text }, text };
    },
  );

  onGateway(
    vm
      .command('type')
      .description('type text into a machine')
      .argument('<vm>')
      .argument('[text]', 'without it, standard input, which keeps a password off the command line')
      .option('--enter', 'press Enter afterwards')
      .addOption(
        new Option('--layout <id>', "the guest's keyboard layout, us by default").choices(LAYOUT_IDS),
      )
      .option('--slow', 'for a guest that loses characters')
      .option(...TAKE_CONTROL),
    async (remote, name: string, given: string | undefined, options: KeyboardRequest & { enter?: true }) => {
      if (given === undefined && process.stdin.isTTY)
        throw badUsage.error({ reason: 'Give the text, or pipe it in.' });
      const text = given ?? (await readInput());
      return send(remote, name, { ...options, text: options.enter ? `${text}\n` : text });
    },
  );

  onGateway(
    vm
      .command('press')
      .description('press keys together')
      .argument('<vm>')
      .argument('<key...>', 'such as ControlLeft AltLeft Delete')
      .option(...TAKE_CONTROL),
    async (remote, name: string, keys: string[], options: KeyboardRequest) => {
      if (keys.length > MAX_CHORD_KEYS)
        throw badUsage.error({ reason: `At most ${MAX_CHORD_KEYS} keys go together.` });
      return send(remote, name, { ...options, keys });
    },
  );
}

async function readInput(): Promise<string> {
  const bytes = await readStandardInput(MAX_INPUT_BYTES);
  const encoding = detectUnicode(bytes);
  if (encoding && bytes.length <= MAX_INPUT_BYTES) return decodeText(bytes, encoding);
  throw badUsage.error({ reason: 'Standard input is too long, or is neither UTF-8 nor UTF-16.' });
}

/** As a viewer, since a long text takes longer than a request may. */
async function send(remote: Remote, name: string, request: KeyboardRequest): Promise<Output> {
  const [{ id }, { consoleSocket }, { ScriptViewer }, { sendKeys }] = await Promise.all([
    remote.machine(name),
    import('../../client/gateway-link.ts'),
    import('../../services/scripts/script-viewer.ts'),
    import('../../services/scripts/keys.ts'),
  ]);
  const lifetime = new Lifetime();
  const line = remote.progress.line();
  try {
    line.show(`${name}: ${request.takeControl ? 'Getting control' : 'Connecting'}`);
    const viewer = await ScriptViewer.join(consoleSocket(remote.api, id, lifetime), {});
    await sendKeys(viewer, request, (percent) => line.show(`${name}: Typing`, percent));
    return { json: { id, status: 'done' } };
  } finally {
    lifetime.end();
  }
}
