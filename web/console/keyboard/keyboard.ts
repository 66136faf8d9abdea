// PLACEHOLDER
import { type ConsoleHost, ConsolePart } from '../host.ts';

export class Keyboard extends ConsolePart {
  constructor(host: ConsoleHost) {
    super();
    void host;
  }
}
