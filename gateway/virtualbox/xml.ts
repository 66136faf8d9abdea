import { XMLParser } from 'fast-xml-parser';

/** Snapshots nest two levels for each of at most 250. */
const MAX_DEPTH = 600;

const ENTITIES: Record<string, string> = { amp: '&', lt: '<', gt: '>', quot: '"', apos: "'" };

export const unescapeText = (text: string) =>
  text.replaceAll(/&(?:#(x[\da-f]{1,6}|\d{1,7})|([a-z]+));/gi, (whole, number?: string, name?: string) => {
    if (name) return Object.hasOwn(ENTITIES, name) ? ENTITIES[name]! : whole;
    const code = Number(`0${number}`);
    return code <= 0x10ffff ? String.fromCodePoint(code) : whole;
  });

type Node = string | { readonly [name: string]: Node[] | undefined };

const textOf = (node: Exclude<Node, string>) =>
  Object.keys(node).every((key) => /^[@#]/.test(key)) ? String(node['#text'] ?? '') : '';

/** An element whose children are found by their local names. */
export class XmlElement {
  readonly #children: Exclude<Node, string>;

  constructor(node: Node) {
    this.#children = typeof node === 'string' ? {} : node;
  }

  children(name = 'returnval'): XmlElement[] {
    return (this.#children[name] ?? []).map((node) => new XmlElement(node));
  }

  child(name = 'returnval'): XmlElement | undefined {
    return this.children(name)[0];
  }

  texts(name = 'returnval'): string[] {
    return (this.#children[name] ?? []).map((node) =>
      unescapeText(typeof node === 'string' ? node : textOf(node)),
    );
  }

  attribute(name: string): string | undefined {
    return this.texts(`@_${name}`)[0];
  }

  /** Every element at the end of a path of names. */
  all(...path: string[]): XmlElement[] {
    return path.reduce<XmlElement[]>((found, name) => found.flatMap((each) => each.children(name)), [this]);
  }

  text(name = 'returnval'): string {
    return this.texts(name)[0] ?? '';
  }
}

// Entities are left to `unescapeText`, so that a document cannot define any of its own.
const parser = new XMLParser({
  removeNSPrefix: true,
  parseTagValue: false,
  trimValues: false,
  processEntities: false,
  ignoreAttributes: false,
  maxNestedTags: MAX_DEPTH,
  isArray: () => true,
});

/** The document, unless the text is none. */
export function parseXml(xml: string): XmlElement | undefined {
  try {
    return new XmlElement(parser.parse(xml));
  } catch {
    return undefined;
  }
}
