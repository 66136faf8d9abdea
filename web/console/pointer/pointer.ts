// PLACEHOLDER
import { type ConsoleHost, ConsolePart } from '../host.ts';

export class Pointer extends ConsolePart {
  constructor(host: ConsoleHost) {
    super();
    void host;
  }
}
