import { XMLParser } from 'fast-xml-parser';
import type { Appliance } from '../../../protocol/api/appliances.ts';
import { MAX_VM_NAME, problemWithName } from '../../../protocol/virtualbox/names.ts';
import { decodeText, detectUnicode } from '../../base/decode-text.ts';
import { unescapeText } from '../xml.ts';

const MB = 2 ** 20;
/** CIM's numbers for the kinds of hardware. */
const RESOURCE = { processors: '3', memory: '4', network: '10', disk: '17' };
const UNIT_POWERS: Record<string, number> = { k: 10, m: 20, g: 30, t: 40 };
/** In any other, markup could be spelled so that only VirtualBox sees it. */
const PLAIN_ENCODING = /^(utf-?(8|16)|(us-)?ascii|iso-8859-\d+|windows-125\d)$/i;

type Parsed = Record<string, unknown>;

/** Unlike `XmlElement`, it can be searched whole, and keeps attributes apart that differ only in their prefix. */
export class OvfElement {
  readonly name: string;
  /** Its name with the prefix. */
  readonly tag: string;
  readonly attributes: readonly (readonly [name: string, value: string])[];
  readonly text: string;
  readonly children: readonly OvfElement[];

  constructor({ ':@': attributes = {}, ...element }: Parsed) {
    const [name, content] = Object.entries(element)[0] as [string, Parsed[]];
    const local = (qualified: string) => qualified.replace(/^.*:/, '');
    this.name = local(name);
    this.tag = name;
    this.attributes = Object.entries(attributes as Parsed).map(([key, value]) => [
      local(key),
      unescapeText(String(value)),
    ]);
    this.text = unescapeText(content.map((node) => node['#text'] ?? '').join('')).trim();
    this.children = content.filter((node) => !('#text' in node)).map((node) => new OvfElement(node));
  }

  /** Those below it, at any depth: all, or those of one name. */
  find(name?: string): OvfElement[] {
    return this.children.flatMap((child) => [
      ...((name ?? child.name) === child.name ? [child] : []),
      ...child.find(name),
    ]);
  }

  textOf(name: string): string {
    return this.find(name)[0]?.text ?? '';
  }

  values(attribute: string): string[] {
    return this.attributes.filter(([name]) => name === attribute).map(([, value]) => value);
  }
}

const parser = new XMLParser({
  preserveOrder: true,
  ignoreAttributes: false,
  attributeNamePrefix: '',
  ignoreDeclaration: true,
  ignorePiTags: true,
  parseTagValue: false,
  processEntities: false,
  trimValues: false,
});

/** The envelope, unless the bytes are no OVF descriptor. */
export function parseOvf(bytes: Buffer): OvfElement | undefined {
  const xml = decodeText(bytes, detectUnicode(bytes) ?? 'windows-1252');
  const encoding = /^<\?xml[^>]*encoding\s*=\s*["']([^"']*)/.exec(xml)?.[1] ?? 'utf-8';
  if (!PLAIN_ENCODING.test(encoding) || /<!DOCTYPE/i.test(xml)) return undefined;
  try {
    return new OvfElement({ document: parser.parse(xml, true) }).find('Envelope')[0];
  } catch {
    return undefined;
  }
}

export function describeSystems(envelope: OvfElement): Appliance['systems'] {
  const diskSizes = new Map(
    envelope
      .find('Disk')
      .map((disk) => [
        disk.values('diskId')[0],
        toMb(disk.values('capacity')[0], disk.values('capacityAllocationUnits')[0] ?? 'byte'),
      ]),
  );
  return envelope.find('VirtualSystem').map((system, index) => {
    const items = system.find().filter(({ name }) => /^(Storage|EthernetPort)?Item$/.test(name));
    const ofType = (type: string) => items.filter((item) => item.textOf('ResourceType') === type);
    const [memory] = ofType(RESOURCE.memory);
    const [os] = system.find('OperatingSystemSection');
    const name =
      system.find('Machine')[0]?.values('name')[0] ||
      system.textOf('VirtualSystemIdentifier') ||
      system.values('id')[0];
    return {
      name: asVmName(name ?? '') ?? `Appliance ${index + 1}`,
      system: os?.textOf('OSType') || os?.textOf('Description') || '',
      description: system.textOf('Annotation') || system.textOf('Product'),
      memoryMb: memory && toMb(memory.textOf('VirtualQuantity'), memory.textOf('AllocationUnits') || 'MB'),
      cpus: Number(ofType(RESOURCE.processors)[0]?.textOf('VirtualQuantity')) || undefined,
      disksMb: ofType(RESOURCE.disk).flatMap(
        (disk) => diskSizes.get(disk.textOf('HostResource').split('/').at(-1)) ?? [],
      ),
      networks: ofType(RESOURCE.network).map((adapter) => adapter.textOf('Connection')),
      license:
        system
          .find('License')
          .map(({ text }) => text)
          .join('\n\n') || undefined,
    };
  });
}

/** Units are written as `MegaBytes`, `MB` or `byte * 2^20`. */
function toMb(quantity: string | undefined, units: string): number | undefined {
  const power = Number(/2\s*\^\s*(\d+)/.exec(units)?.[1] ?? UNIT_POWERS[units.charAt(0).toLowerCase()] ?? 0);
  const mb = Math.ceil((Number(quantity) * 2 ** power) / MB);
  return Number.isSafeInteger(mb) ? mb : undefined;
}

function asVmName(text: string): string | undefined {
  const name = text
    .replace(/[/\\\s]+/g, ' ')
    .replace(/^[-. ]+/, '')
    .slice(0, MAX_VM_NAME)
    .trim();
  return problemWithName(name) ? undefined : name;
}
