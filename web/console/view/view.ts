// PLACEHOLDER
import { type ConsoleHost, ConsolePart } from '../host.ts';

export class View extends ConsolePart {
  constructor(host: ConsoleHost) {
    super();
    void host;
  }
}
