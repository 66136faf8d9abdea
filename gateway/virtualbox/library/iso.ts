import { fileCut, notAnIso } from '../../../protocol/failures/creation.ts';
import { type HostFile, lookalike } from './host-file.ts';

const SECTOR_BYTES = 2048;
/** ECMA-119, 6.2.1: the volume descriptors follow 16 sectors that are free for any use. */
const FIRST_DESCRIPTOR = 16 * SECTOR_BYTES;
/** All that `checkIso` reads. */
export const ISO_HEAD_BYTES = 2 * FIRST_DESCRIPTOR;
const PRIMARY_DESCRIPTOR = { type: 1, blocksAt: 80, blockSizeAt: 128 };
/** VirtualBox goes by content, and makes a disc of whichever host files a text with this mark lists. */
const VISO_MARK = '--iprt-iso-maker-file-marker';

/** Throws unless the file is an ISO 9660 or UDF image, and as long as it says. */
export async function checkIso({ name, bytes, read }: HostFile): Promise<void> {
  const head = await read(0, ISO_HEAD_BYTES);
  const descriptors: Buffer[] = [];
  for (let at = FIRST_DESCRIPTOR; at + SECTOR_BYTES <= head.length; at += SECTOR_BYTES) {
    if (/^(CD001|BEA01)$/.test(head.toString('latin1', at + 1, at + 6))) descriptors.push(head.subarray(at));
  }
  if (descriptors.length === 0 || head.subarray(0, SECTOR_BYTES).includes(VISO_MARK)) {
    throw notAnIso.error({ name, reason: lookalike(head) ?? 'it has no file system of a CD or DVD' });
  }
  const { type, blocksAt, blockSizeAt } = PRIMARY_DESCRIPTOR;
  const primary = descriptors.find((descriptor) => descriptor[0] === type);
  const needed = primary ? primary.readUInt32LE(blocksAt) * primary.readUInt16LE(blockSizeAt) : 0;
  if (bytes < needed) throw fileCut.error({ name, bytes, needed });
}
