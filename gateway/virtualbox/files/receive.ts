import { pipeline } from 'node:stream/promises';
import { ProtocolError } from '../../../protocol/bytes/protocol-error.ts';
import { PIECE_BYTES, pieceMessage, wantedMessage } from '../../../protocol/files/messages.ts';
import { type Computer, pathsOn } from '../computer/computer.ts';
import type { Transfer } from './transfer.ts';
import type { Tree, TreeFile } from './tree.ts';

/** All that the gateway ever holds of an upload: it asks for another when one has been written. */
const PIECES_AHEAD = 32;

function* piecesOf(files: readonly TreeFile[]) {
  for (const { entry, bytes } of files) {
    for (let start = 0; start < bytes; start += PIECE_BYTES) {
      yield { entry, start, length: Math.min(PIECE_BYTES, bytes - start) };
    }
  }
}

/** Fetches an upload's files from the peer, into a new folder of the host. */
export async function receive(
  transfer: Transfer,
  tree: Tree,
  computer: Computer,
  folder: string,
): Promise<void> {
  const { join } = pathsOn(computer);
  const unasked = piecesOf(tree.files);
  const askForOne = () => {
    const { value } = unasked.next();
    if (value) transfer.send(wantedMessage, value);
  };
  let received = 0;
  async function* contentOf(file: TreeFile) {
    for (const { length } of piecesOf([file])) {
      const { data } = await transfer.next(pieceMessage);
      if (data.length !== length) throw new ProtocolError('upload piece', `${length} bytes were due`);
      yield data;
      askForOne();
      received += length;
      transfer.progress('sending', (100 * received) / tree.bytes);
    }
  }

  transfer.progress('sending', 0);
  for (const path of ['', ...tree.folders]) {
    transfer.signal.throwIfAborted();
    await computer.makeFolder(join(folder, path));
  }
  for (let count = 0; count < PIECES_AHEAD; count++) askForOne();
  for (const file of tree.files) {
    transfer.signal.throwIfAborted();
    await pipeline(contentOf(file), computer.writeStream(join(folder, file.path)));
  }
}
