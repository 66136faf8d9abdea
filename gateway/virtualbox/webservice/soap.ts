import { XMLParser } from 'fast-xml-parser';

const NAMESPACE = 'http://www.virtualbox.org/';
export const CONTENT_TYPE = 'text/xml; charset=utf-8';

export type Value = string | number | boolean | Fields;
/** Child elements in the schema's order. An array repeats its element. */
export interface Fields {
  readonly [name: string]: Value | readonly Value[] | undefined;
}

const ENTITIES: Record<string, string> = { amp: '&', lt: '<', gt: '>', quot: '"', apos: "'" };

/** A parser would turn a literal carriage return into a line feed. */
const escapeText = (text: string) => text.replaceAll(/[&<>\r]/g, (sign) => `&#${sign.charCodeAt(0)};`);

const unescapeText = (text: string) =>
  text.replaceAll(/&(?:#(x[\da-f]{1,6}|\d{1,7})|([a-z]+));/gi, (whole, number?: string, name?: string) => {
    if (name) return Object.hasOwn(ENTITIES, name) ? ENTITIES[name]! : whole;
    const code = Number(`0${number}`);
    return code <= 0x10ffff ? String.fromCodePoint(code) : whole;
  });

const encode = (fields: Fields): string =>
  Object.entries(fields)
    .flatMap(([name, values]) =>
      [values ?? []]
        .flat()
        .map(
          (value) =>
            `<${name}>${typeof value === 'object' ? encode(value) : escapeText(String(value))}</${name}>`,
        ),
    )
    .join('');

/** A SOAP 1.1 message, in which the prefix `vbox` is VirtualBox's and `soap` the envelope's. */
export const writeEnvelope = (body: Fields): string =>
  '<?xml version="1.0" encoding="UTF-8"?>' +
  `<soap:Envelope xmlns:soap="http://schemas.xmlsoap.org/soap/envelope/" xmlns:vbox="${NAMESPACE}">` +
  `<soap:Body>${encode(body)}</soap:Body></soap:Envelope>`;

type Node = string | { readonly [name: string]: Node[] | undefined };

/** An element whose children are found by their local names. */
export class XmlElement {
  readonly #children: Exclude<Node, string>;

  constructor(node: Node) {
    this.#children = typeof node === 'string' ? {} : node;
  }

  get names(): string[] {
    return Object.keys(this.#children).filter((name) => name !== '#text');
  }

  children(name = 'returnval'): XmlElement[] {
    return (this.#children[name] ?? []).map((node) => new XmlElement(node));
  }

  child(name = 'returnval'): XmlElement | undefined {
    return this.children(name)[0];
  }

  texts(name = 'returnval'): string[] {
    return (this.#children[name] ?? []).map((node) => (typeof node === 'string' ? unescapeText(node) : ''));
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
  isArray: () => true,
});

/** The body of a message, unless the text is none. */
export function readEnvelope(xml: string): XmlElement | undefined {
  try {
    return new XmlElement(parser.parse(xml)).child('Envelope')?.child('Body');
  } catch {
    return undefined;
  }
}
