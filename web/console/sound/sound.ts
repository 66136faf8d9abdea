// PLACEHOLDER
import { type ConsoleHost, ConsolePart } from '../host.ts';

export class Sound extends ConsolePart {
  constructor(host: ConsoleHost) {
    super();
    void host;
  }
}
