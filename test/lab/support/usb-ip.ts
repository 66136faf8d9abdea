import { once } from 'node:events';
import { createServer } from 'node:net';

const hex = (text) => Buffer.from(text.replaceAll(' ', ''), 'hex');
const padded = (text, length) => Buffer.from(text.padEnd(length, '\0'));

/** 1209:0001, with one interface of its vendor's own and no endpoints. */
const DESCRIPTORS = {
  1: hex('1201 0002 000000 40 0912 0100 0001 000000 01'),
  2: hex('0902 1200 01 01 00 80 32  0904 00 00 00 ff0000 00'),
};
const EXPORTED = Buffer.concat([
  padded('/lab/1-1', 256),
  padded('1-1', 32),
  hex('00000001 00000002 00000002 1209 0001 0100 000000 01 01 01'),
]);
const [LIST, IMPORT, SUBMIT] = [0x0111_8005, 0x0111_8003, 1];

/** A USB/IP server with one device, which VirtualBox then takes for one of its host's. The lab has no real ones. */
export async function serveUsbDevice() {
  const clients = new Set();
  const importers = new Set();
  const server = createServer((socket) => {
    let input = Buffer.alloc(0);
    clients.add(socket);
    socket.on('error', () => {}).on('close', () => importers.delete(socket));
    socket.on('data', (bytes) => {
      input = Buffer.concat([input, bytes]);
      while (input.length >= 8) {
        const kind = input.readUInt32BE();
        const head = { [LIST]: 8, [IMPORT]: 40 }[kind] ?? 48;
        if (input.length < head) return;
        const sent = kind === SUBMIT && input.readUInt32BE(12) === 0 ? input.readUInt32BE(24) : 0;
        if (input.length < head + sent) return;
        if (kind === IMPORT) importers.add(socket);
        socket.write(Buffer.concat(answer(kind, input)));
        input = input.subarray(head + sent);
      }
    });
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  return {
    port: server.address().port,
    isTaken: () => importers.size > 0,
    close() {
      for (const socket of clients) socket.destroy();
      server.close();
    },
  };
}

function answer(kind, request) {
  if (kind === LIST) return [hex('0111 0005 00000000 00000001'), EXPORTED, hex('ff000000')];
  if (kind === IMPORT) return [hex('0111 0003 00000000'), EXPORTED];
  const asksForDescriptor = kind === SUBMIT && request[41] === 6;
  const data = ((asksForDescriptor && DESCRIPTORS[request[43]]) || hex('')).subarray(
    0,
    request.readUInt16LE(46),
  );
  const head = Buffer.alloc(48);
  head.writeUInt32BE(kind + 2);
  request.copy(head, 4, 4, 20);
  head.writeUInt32BE(data.length, 24);
  return [head, data];
}
