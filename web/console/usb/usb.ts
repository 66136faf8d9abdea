// PLACEHOLDER
import { type ConsoleHost, ConsolePart } from '../host.ts';

export class Usb extends ConsolePart {
  constructor(host: ConsoleHost) {
    super();
    void host;
  }
}
