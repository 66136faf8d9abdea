import { readFileSync } from 'node:fs';
import { gunzipSync } from 'node:zlib';
import { memoryPages, validateXML } from 'xmllint-wasm';
import { sharedPath } from '../../support/shared.ts';

const NAMESPACES = 'xmlns:xsd="http://www.w3.org/2001/XMLSchema" xmlns:vbox="http://www.virtualbox.org/"';

/** A SOAP 1.1 envelope whose body is exactly one of the service's elements. */
const ENVELOPE = `<xsd:schema ${NAMESPACES} elementFormDefault="qualified" targetNamespace="http://schemas.xmlsoap.org/soap/envelope/">
  <xsd:import namespace="http://www.virtualbox.org/" schemaLocation="vbox.xsd"/>
  <xsd:element name="Envelope"><xsd:complexType><xsd:sequence>
    <xsd:element name="Body"><xsd:complexType><xsd:sequence>
      <xsd:any namespace="http://www.virtualbox.org/" processContents="strict"/>
    </xsd:sequence></xsd:complexType></xsd:element>
  </xsd:sequence></xsd:complexType></xsd:element>
</xsd:schema>`;

export const readWsdl = () =>
  gunzipSync(readFileSync(sharedPath('virtualbox', 'vboxweb-7.1.wsdl.gz'))).toString();

/** What libxml2 has against these messages, by the schema in Oracle's WSDL. */
export async function schemaErrors(messages) {
  const schema = /<xsd:schema .*<\/xsd:schema>/s
    .exec(readWsdl())[0]
    .replace('<xsd:schema', `$& ${NAMESPACES}`);
  // References are plain strings to the schema, so messages that differ only in them are the same to it.
  const distinct = new Set(messages.map((xml) => xml.replaceAll(/[\da-f]{16}-[\da-f]{16}/g, 'reference')));
  const { valid, errors } = await validateXML({
    xml: [...distinct].map((contents, index) => ({ fileName: `${index}.xml`, contents })),
    schema: ENVELOPE,
    preload: { fileName: 'vbox.xsd', contents: schema },
    maxMemoryPages: 256 * memoryPages.MiB,
  });
  return valid ? [] : errors.map(({ message }) => message);
}
