import { parseXml, type XmlElement } from '../xml.ts';

const NAMESPACE = 'http://www.virtualbox.org/';
export const CONTENT_TYPE = 'text/xml; charset=utf-8';

export type Value = string | number | boolean | Fields;
/** Child elements in the schema's order. An array repeats its element. */
export interface Fields {
  readonly [name: string]: Value | readonly Value[] | undefined;
}

/** A parser would turn a literal carriage return into a line feed. */
const escapeText = (text: string) => text.replaceAll(/[&<>\r]/g, (sign) => `&#${sign.charCodeAt(0)};`);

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

/** The body of a message, unless the text is none. */
export const readEnvelope = (xml: string): XmlElement | undefined =>
  parseXml(xml)?.child('Envelope')?.child('Body');
