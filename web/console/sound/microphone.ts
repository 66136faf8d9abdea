// PLACEHOLDER
import { type ConsoleHost, ConsolePart } from '../host.ts';

export class Microphone extends ConsolePart {
  constructor(host: ConsoleHost) {
    super();
    void host;
  }
}
