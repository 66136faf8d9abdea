/** The peer sent something malformed or beyond a limit. It ends that one connection. */
export class ProtocolError extends Error {
  override name = 'ProtocolError';

  constructor(structure: string, problem: string) {
    super(`${structure}: ${problem}`);
  }
}
