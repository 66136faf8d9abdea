import { dirname } from 'node:path';
import { isMap, isNode, isScalar, isSeq, LineCounter, parseDocument, type YAMLError } from 'yaml';
import { ConfigError } from './config-error.ts';
import { dropNulls, findMisreading, MAX_ALIASES, QUOTE_IT } from './misreadings.ts';
import { CONFIG_VERSION } from './schema.ts';
import { readTextFile } from './text-file.ts';

export type KeyPath = readonly PropertyKey[];

interface ConfigFile {
  readonly content: Record<string, unknown>;
  /** The file and the line of a key, or of the nearest key above it. */
  placeOf(key: KeyPath): string;
}

/** In the indentation or after a key, where it looks like a space and is none to YAML. */
const FALSE_SPACE = /^ *(?:(?:-|[\w.-]+:) *)?\u00a0/m;

const INDENT = `This is not "key: value" in line with its neighbours. Check the indentation, the space after the colon, and quotes.`;

/** The parser's own messages may quote the file, and so a password. */
const SYNTAX_PROBLEMS: Partial<Record<YAMLError['code'], string>> = {
  BAD_DQ_ESCAPE: `In double quotes a backslash starts an escape. ${QUOTE_IT}`,
  BAD_SCALAR_START: `A value cannot start with this character. ${QUOTE_IT}`,
  DUPLICATE_KEY: 'This key is given twice. Remove one.',
  MISSING_CHAR: 'A closing quote or bracket, a comma or a colon is missing here or just above.',
  MULTIPLE_DOCS: 'A second document starts here. Remove the "---".',
  TAB_AS_INDENT: 'This is indented with a tab. Use spaces.',
  TAG_RESOLVE_FAILED: `A value cannot start with "!". ${QUOTE_IT}`,
};

export function readConfigFile(path: string): ConfigFile {
  try {
    return parseConfigFile(path);
  } catch (error) {
    if (error instanceof ConfigError) throw error;
    // The parser throws these without a place.
    throw new ConfigError(
      `${path} is nested too deeply, has too many aliases, or merges ("<<") what is not a section. Write the values out.`,
    );
  }
}

function parseConfigFile(path: string): ConfigFile {
  const lineCounter = new LineCounter();
  const text = readTextFile(path);
  const document = parseDocument(text, { schema: 'failsafe', merge: true, lineCounter, logLevel: 'error' });
  const placeAt = (offset: number) => `${path}, line ${lineCounter.linePos(offset).line}`;
  const placeOf = (key: KeyPath) => placeAt(offsetOf(document.contents, key) ?? 0);

  const falseSpace = text.search(FALSE_SPACE);
  if (falseSpace >= 0) {
    throw new ConfigError(
      `${placeAt(falseSpace)}: This has a no-break space, as text copied from a web page may. Type a plain one.`,
    );
  }
  const fence = text.search(/^```/m);
  if (fence >= 0) throw new ConfigError(`${placeAt(fence)}: Remove this line, which came with copied text.`);
  const [mistake] = [...document.errors, ...document.warnings];
  if (mistake)
    throw new ConfigError(`${placeAt(mistake.pos[0])}: ${SYNTAX_PROBLEMS[mistake.code] ?? INDENT}`);
  const misread = findMisreading(document, text, dirname(path));
  if (misread) throw new ConfigError(`${placeAt(misread.offset)}: ${misread.problem}`);
  dropNulls(document);

  const content = isMap(document.contents) ? document.toJS({ maxAliasCount: MAX_ALIASES }) : {};
  if (content.version !== CONFIG_VERSION) {
    const problem =
      Number(content.version) > Number(CONFIG_VERSION)
        ? 'The file is for a newer vrdp-web. Upgrade it.'
        : `Start the file with "version: ${CONFIG_VERSION}".`;
    throw new ConfigError(`${placeOf(['version'])}: version: ${problem}`);
  }
  return { content, placeOf };
}

function offsetOf(node: unknown, [step, ...rest]: KeyPath): number | undefined {
  if (step === undefined) return undefined;
  const pair = isMap(node) ? node.items.find(({ key }) => isScalar(key) && key.value === step) : undefined;
  const item = isSeq(node) ? node.items[Number(step)] : undefined;
  const start = pair?.key ?? item;
  return isNode(start) ? (offsetOf(pair?.value ?? item, rest) ?? start.range?.[0]) : undefined;
}
