/** Stops once it has more than `maxBytes`. */
export async function readStandardInput(maxBytes: number): Promise<Buffer> {
  let bytes = Buffer.alloc(0);
  for await (const chunk of process.stdin) {
    bytes = Buffer.concat([bytes, chunk]);
    if (bytes.length > maxBytes) break;
  }
  return bytes;
}
