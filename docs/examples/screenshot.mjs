// node screenshot.mjs HOST:PORT TEXT FILE
import { writeFile } from 'node:fs/promises';
import { connect } from 'vrdp-web/client';

const [address, text, file] = process.argv.slice(2);
const vm = await connect(address, { fingerprint: process.env.VRDP_FINGERPRINT });
try {
  await vm.click({ x: 100, y: 100 });
  await vm.type(`${text}\n`);
  await vm.settle();
  await writeFile(file, await vm.screenshot());
} finally {
  await vm.close();
}
