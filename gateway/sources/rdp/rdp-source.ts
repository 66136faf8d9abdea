// PLACEHOLDER
export class RdpSource {
  readonly options: object;
  constructor(options: object) {
    this.options = options;
  }
  connect(): Promise<never> {
    return Promise.reject(new Error('placeholder'));
  }
}
