import { type Appliance, MAX_VMS_PER_APPLIANCE } from '../../../protocol/api/appliances.ts';
import { fileCut, notAnOva } from '../../../protocol/failures/creation.ts';
import { findHostAccess } from './host-access.ts';
import { type HostFile, lookalike } from './host-file.ts';
import { describeSystems, parseOvf } from './ovf.ts';

const BLOCK_BYTES = 512;
const MAX_MEMBERS = 200;
const MAX_DESCRIPTOR_BYTES = 1024 * 1024;
/** As many as a person reads. One is enough to refuse it. */
const MAX_HOST_ACCESSES = 20;

interface Member {
  /** That in its header, and any longer one that came before it. */
  readonly names: readonly string[];
  readonly start: number;
  readonly bytes: number;
}

/** Reads only the headers and the descriptor, however large the disks are. Throws unless all is there. */
export async function readOva(file: HostFile, version?: string): Promise<Appliance> {
  const refuse = (reason: string) => notAnOva.error({ name: file.name, reason });
  const [descriptor, ...others] = await listMembers(file);
  if (!descriptor) throw refuse(lookalike(await file.read(0, BLOCK_BYTES)) ?? 'it is no tar archive');
  // The standard asks for this, and it makes sure that VirtualBox reads the descriptor that was checked.
  if (!descriptor.names.every((name) => /\.ovf$/i.test(name))) throw refuse('its first file is no .ovf');
  if (descriptor.bytes > MAX_DESCRIPTOR_BYTES) throw refuse('its .ovf is larger than 1 MB');
  const envelope = parseOvf(await file.read(descriptor.start, descriptor.bytes));
  if (!envelope) throw refuse('its .ovf cannot be read');

  const present = others.flatMap(({ names }) => names.map((name) => name.toLowerCase()));
  for (const href of envelope.find('File').flatMap((each) => each.values('href'))) {
    // VirtualBox names the copy after it.
    if (!/^[^/\\:]+\.\w+$/.test(href)) throw refuse(`it names a file outside itself, ${href}`);
    if (!present.includes(href.toLowerCase())) throw refuse(`it lacks its file ${href}`);
  }
  const systems = describeSystems(envelope);
  if (systems.length === 0) throw refuse('it holds no VM');
  if (systems.length > MAX_VMS_PER_APPLIANCE) throw refuse(`it holds over ${MAX_VMS_PER_APPLIANCE} VMs`);
  return {
    bytes: file.bytes,
    systems,
    hostAccess: findHostAccess(envelope, version).slice(0, MAX_HOST_ACCESSES),
  };
}

/** The files of a tar archive. Libraries read through them, which over SSH would fetch every disk. */
async function listMembers({ name, bytes: size, read }: HostFile): Promise<Member[]> {
  const members: Member[] = [];
  let extension: { names: string[]; bytes?: number | undefined } = { names: [] };
  for (let at = 0, count = 0; count < MAX_MEMBERS; count++) {
    const header = await read(at, BLOCK_BYTES);
    if (header.length < BLOCK_BYTES || header.toString('latin1', 257, 262) !== 'ustar') break;
    const start = at + BLOCK_BYTES;
    // Only a disk can be too large for the header's own field.
    const bytes = (members.length > 0 && extension.bytes) || sizeIn(header);
    if (start + bytes > size) throw fileCut.error({ name, bytes: size, needed: start + bytes });
    at = start + Math.ceil(bytes / BLOCK_BYTES) * BLOCK_BYTES;

    const type = header.toString('latin1', 156, 157);
    if (type === 'L' || type === 'x') {
      const text = untilZero(await read(start, Math.min(bytes, MAX_DESCRIPTOR_BYTES)));
      const paths = [...text.matchAll(/^\d+ path=(.*)$/gm)].map(([, path]) => path!);
      extension.names.push(...(type === 'L' ? [text] : paths));
      extension.bytes = Number(/^\d+ size=(\d+)$/m.exec(text)?.[1]);
      continue;
    }
    members.push({ names: [untilZero(header.subarray(0, 100)), ...extension.names], start, bytes });
    extension = { names: [] };
  }
  return members;
}

const untilZero = (bytes: Buffer) => bytes.toString().split('\0', 1)[0]!;

/** Octal, or binary from 8 GB on. */
const sizeIn = (header: Buffer): number =>
  header[124]! & 0x80
    ? header.readUIntBE(130, 6)
    : Math.abs(Number.parseInt(header.toString('latin1', 124, 136), 8)) || 0;
