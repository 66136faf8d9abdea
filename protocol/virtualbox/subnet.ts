/** A smaller one has no room for the host, a DHCP server and a few guests. */
const PREFIX_BITS = { least: 8, most: 29 };

export const SUBNET_ADVICE = `must be an IPv4 network such as 192.168.57.0/24, from /${PREFIX_BITS.least} to /${PREFIX_BITS.most}`;

const toNumber = (address: string) => address.split('.').reduce((sum, part) => sum * 256 + Number(part), 0);
const toAddress = (number: number) => [24, 16, 8, 0].map((shift) => (number >>> shift) & 255).join('.');

/** An IPv4 network. */
export class Subnet {
  readonly size: number;
  readonly #first: number;

  private constructor(address: number, size: number) {
    this.size = size;
    this.#first = address - (address % size);
  }

  /** From `ADDRESS/BITS`, with any address of the network. */
  static parse(text: string): Subnet | undefined {
    const [, address = '', bits] = /^(\d{1,3}(?:\.\d{1,3}){3})\/(\d\d?)$/.exec(text) ?? [];
    const sound = Number(bits) <= 32 && toAddress(toNumber(address)) === address;
    return sound ? new Subnet(toNumber(address), 2 ** (32 - Number(bits))) : undefined;
  }

  static of(address: string, mask: string): Subnet | undefined {
    return Subnet.parse(`${address}/${Math.clz32(~toNumber(mask))}`);
  }

  get bits(): number {
    return 32 - Math.log2(this.size);
  }

  get mask(): string {
    return toAddress(2 ** 32 - this.size);
  }

  /** Whether guests can be given its addresses: neither loopback nor multicast ones. */
  get usable(): boolean {
    const top = this.#first >>> 24;
    return (
      this.bits >= PREFIX_BITS.least && this.bits <= PREFIX_BITS.most && top > 0 && top !== 127 && top < 224
    );
  }

  /** A negative index counts from its end. */
  at(index: number): string {
    return toAddress(this.#first + (index < 0 ? this.size + index : index));
  }

  overlaps(other: Subnet): boolean {
    return this.#first < other.#first + other.size && other.#first < this.#first + this.size;
  }

  toString(): string {
    return `${this.at(0)}/${this.bits}`;
  }
}
