import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { type Document, isAlias, isPair, isScalar, type Pair, type Scalar, visit } from 'yaml';

/** Each one costs a walk through the whole file. */
export const MAX_ALIASES = 1000;
export const QUOTE_IT = 'Put the value in single quotes.';

/** Keys whose value may be any text at all. */
const CREDENTIAL = /^(?:username|password|passphrase|domain|clientSecret)$/;
/** Under these, `~` is the home folder. */
const FOLDER = /(?:Dir|[fF]olders?)$/;
const CONTROL_ESCAPE = /(?<!\\)(?:\\\\)*\\[0abefnrtvNLP_]/;

interface Misreading {
  readonly offset: number;
  readonly problem: string;
}

const nameOf = (pair: unknown) => (isPair(pair) && isScalar(pair.key) ? String(pair.key.value) : '');

const isNull = (node: unknown, key: string) =>
  isScalar(node) &&
  node.type === 'PLAIN' &&
  (/^(?:null|Null|NULL)$/.test(String(node.value)) || (node.value === '~' && !FOLDER.test(key)));

/** The first place where YAML reads something other than what a person would have meant. */
export function findMisreading(document: Document, text: string, folder: string): Misreading | undefined {
  let found: Misreading | undefined;
  let aliases = 0;
  visit(document, (place, node, above) => {
    if (isAlias(node) && ++aliases > MAX_ALIASES) throw new RangeError('There are too many aliases.');
    if (!isAlias(node) && !isScalar(node)) return undefined;
    const key = place === 'key' ? '' : nameOf(above.findLast(isPair));
    // A password such as `*abc` or `&abc` would be an alias, or an anchor on nothing.
    const isMarkup = isAlias(node) ? !node.resolve(document) : node.anchor && !node.value;
    const problem = isMarkup
      ? `A value cannot start with "*" or "&". ${QUOTE_IT}`
      : isScalar(node) && problemOf(node, key, text, folder);
    if (!problem) return undefined;
    found = { offset: node.range![0], problem: key ? `${key}: ${problem}` : problem };
    return visit.BREAK;
  });
  return found;
}

function problemOf(node: Scalar, key: string, text: string, folder: string): string | undefined {
  const value = String(node.value);
  const [start, end] = node.range!;
  if (key && node.type === 'QUOTE_DOUBLE' && CONTROL_ESCAPE.test(text.slice(start, end))) {
    return `In double quotes a backslash starts an escape. ${QUOTE_IT}`;
  }
  if (node.type !== 'PLAIN') return undefined;
  if (/^[“”„‘’«]/.test(value) && key !== 'name') {
    return "These are curly quotes, as a word processor makes them. Type straight ones: '.";
  }
  if (/^-[^\s-]/.test(value) && /\n *$/.test(text.slice(Math.max(0, start - 80), start)) && key) {
    return 'Put a space after the dash of each item of a list.';
  }
  const cutShort = (value ? /^ #\d/ : /^ *#\S/).test(text.slice(end, end + 80));
  if (cutShort && (CREDENTIAL.test(key) || (value && /^(?:name|token|key)$/.test(key)))) {
    return `The "#" starts a comment. ${QUOTE_IT} If it is a comment, put a space after the "#".`;
  }
  if (!isNull(node, key)) return undefined;
  if (CREDENTIAL.test(key))
    return `This means "no value". Leave the key out or, if it is the text, quote it.`;
  if (FOLDER.test(key) && existsSync(join(folder, value))) {
    return `This means "no value", but ${join(folder, value)} exists. Move what it holds, or quote the name.`;
  }
  return undefined;
}

/** A key that is `null` or `~`, as programs write one that has no value, counts as left out. */
export function dropNulls(document: Document): void {
  visit(document, {
    Pair: (_, pair: Pair) => (isNull(pair.value, nameOf(pair)) ? visit.REMOVE : undefined),
  });
}
