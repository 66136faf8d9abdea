import { BULK_IN, BULK_OUT, SoftwareDevice } from './software-device.ts';

const SECTOR = 512;
const Scsi = { inquiry: 0x12, modeSense: 0x1a, readCapacity: 0x25, read: 0x28, write: 0x2a };
const MASS_STORAGE = { interfaceClass: 8, scsi: 6, bulkOnly: 0x50 };

/** A flash drive that holds `image`: USB's bulk-only transport, and the SCSI commands that Linux needs. */
export class SoftwareDrive extends SoftwareDevice {
  /** The command whose data is arriving. */
  #writing;

  constructor(image) {
    super({ classes: [MASS_STORAGE.interfaceClass], productId: 2, productName: 'Drive', deviceClass: 0 });
    this.image = image;
    const [{ interfaces }] = this.configurations;
    this.configurations = [{ configurationValue: 1, interfaces: interfaces.slice(0, 1) }];
  }

  descriptor(type) {
    if (type === 1) return Uint8Array.of(18, 1, 0, 2, 0, 0, 0, 64, 0x09, 0x12, 2, 0, 0, 1, 0, 0, 0, 1);
    if (type !== 2) return undefined;
    const bulk = (address) => [7, 5, address, 2, 0, 2, 0];
    return Uint8Array.of(
      ...[9, 2, 32, 0, 1, 1, 0, 0x80, 50],
      ...[9, 4, 0, 0, 2, ...Object.values(MASS_STORAGE), 0],
      ...[0x80 | BULK_IN, BULK_OUT].flatMap(bulk),
    );
  }

  receive(data) {
    const bytes = Buffer.from(data);
    if (this.#writing) this.#store(bytes);
    else this.#obey({ tag: bytes.subarray(4, 8), length: bytes.readUInt32LE(8) }, bytes.subarray(15));
  }

  #obey({ tag, length }, command) {
    const at = command.readUInt32BE(2) * SECTOR;
    if (command[0] === Scsi.write) {
      this.#writing = { tag, at, end: at + length };
      return;
    }
    const answer = Buffer.alloc(length);
    if (command[0] === Scsi.inquiry)
      answer.write('\0\x80\x02\x02\x1f\0\0\0Example Drive           1.0 ', 'latin1');
    if (command[0] === Scsi.modeSense) answer[0] = 3;
    if (command[0] === Scsi.readCapacity) {
      answer.writeUInt32BE(this.image.length / SECTOR - 1);
      answer.writeUInt32BE(SECTOR, 4);
    }
    if (command[0] === Scsi.read) this.image.copy(answer, 0, at);
    if (length > 0) this.emit(BULK_IN, answer);
    this.#succeed(tag);
  }

  #store(bytes) {
    this.#writing.at += bytes.copy(this.image, this.#writing.at);
    if (this.#writing.at < this.#writing.end) return;
    this.#succeed(this.#writing.tag);
    this.#writing = undefined;
  }

  #succeed(tag) {
    this.emit(BULK_IN, Buffer.concat([Buffer.from('USBS'), tag], 13));
  }
}
