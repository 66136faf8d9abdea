import { StringDecoder } from 'node:string_decoder';
import type { LogExcerpt, LogLine, LogQuery } from '../../../protocol/api/logs.ts';
import { noLog } from '../../../protocol/failures/events.ts';
import type { Failure } from '../../../protocol/failures/failure.ts';
import { capabilityOf } from '../capability.ts';
import type { Vm } from '../vm.ts';

const MAX_SEARCHED_BYTES = 64 * 2 ** 20;
const MAX_LINE_LENGTH = 2000;

/** Holds one line at a time. */
async function eachLine(vm: Vm, file: number, take: (line: LogLine) => void) {
  const decoder = new StringDecoder();
  let [rest, number] = ['', 0];
  const give = (text: string) => take({ number: ++number, text: text.slice(0, MAX_LINE_LENGTH).trimEnd() });
  const log = await capabilityOf(vm.host, 'logs').open(vm.uuid, file, MAX_SEARCHED_BYTES);
  for await (const chunk of log?.bytes ?? []) {
    const lines = (rest + decoder.write(chunk)).split('\n');
    rest = lines.pop()!.slice(0, MAX_LINE_LENGTH);
    lines.forEach(give);
  }
  if (rest) give(rest);
  return log;
}

export async function searchLog(vm: Vm, query: LogQuery): Promise<LogExcerpt> {
  const { file, from, until = Infinity, limit } = query;
  const wanted = query.search?.toLowerCase();
  const lines: LogLine[] = [];
  let [before, after] = [0, 0];
  const trim = () => {
    before += lines.splice(0, lines.length - limit).length;
  };
  const found = await eachLine(vm, file, (line) => {
    if (wanted && !line.text.toLowerCase().includes(wanted)) return;
    if (from && line.number < from) before++;
    else if (line.number > until || (from && lines.length === limit)) after++;
    else if (lines.push(line) === 2 * limit) trim();
  });
  if (!found) throw noLog.error();
  trim();
  return { lines, before, after, skippedBytes: found.skippedBytes };
}

/** A start that fails early writes no log, so a line counts only if it says what the failure says. */
export async function findFailureLine(vm: Vm, { message, params }: Failure): Promise<LogLine | undefined> {
  let found: LogLine | undefined;
  let ran = false;
  await eachLine(vm, 0, (line) => {
    ran ||= /^[\d:.]+ Console: Machine state changed to 'Running'/.test(line.text);
    const said = /^[\d:.]+ ERROR \[COM\]: .*? aText=\{(.+?)(?:\}, preserve=.*)?$/.exec(line.text)?.[1];
    // The gateway may have named a file of which VirtualBox says only that it is missing.
    if (said && (message.includes(said) || (params?.path && said.includes('_NOT_FOUND')))) found = line;
  });
  return ran ? undefined : found;
}
