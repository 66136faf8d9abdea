/** Something in the store on which access rests, as it was last read. */
export class Watched<Row extends object & { readonly expiresAt?: number | null }> {
  row: Row;
  #gone = false;
  readonly #read: () => Promise<Row | undefined>;

  /** Undefined if it is not there, or has expired. */
  static async read<Row extends object & { readonly expiresAt?: number | null }>(
    read: () => Promise<Row | undefined>,
  ): Promise<Watched<Row> | undefined> {
    const row = await read();
    const watched = row && new Watched(row, read);
    return watched?.ended() ? undefined : watched;
  }

  private constructor(row: Row, read: () => Promise<Row | undefined>) {
    this.row = row;
    this.#read = read;
  }

  readonly ended = (): boolean => this.#gone || (this.row.expiresAt ?? Infinity) <= Date.now();

  readonly refresh = async (): Promise<void> => {
    const row = await this.#read();
    if (row) this.row = row;
    else this.#gone = true;
  };
}
