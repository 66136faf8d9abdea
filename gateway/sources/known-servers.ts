// PLACEHOLDER
export class KnownServers {
  readonly dataDir: string;
  constructor(dataDir: string) {
    this.dataDir = dataDir;
  }
}
