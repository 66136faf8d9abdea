// PLACEHOLDER
import { type ConsoleHost, ConsolePart } from '../host.ts';

export class Clipboard extends ConsolePart {
  constructor(host: ConsoleHost) {
    super();
    void host;
  }
}
