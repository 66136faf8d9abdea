import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

const folder = fileURLToPath(new URL('../../../shared', import.meta.url));

/** For `describe.skipIf`. Where `CI` is set nothing is skipped, so the missing files fail the test. */
export const sharedIsMissing = !existsSync(folder) && !process.env.CI;

/** A path in the folder of outside test material that lies beside the checkout. Read it inside a test. */
export const sharedPath = (...parts) => join(folder, ...parts);
