import { findProgram } from './programs.ts';

/** A name for loopback under which a page is not a secure context. */
export const PLAIN_HOST = 'gateway.test';

/** Options for Playwright's `launch`: the system's Chromium if there is one, else Playwright's own. */
export const chromiumOptions = {
  executablePath: process.env.CHROMIUM ?? findProgram('chromium', 'chromium-browser', 'google-chrome'),
  args: ['--disable-gpu', '--disable-quic', `--host-resolver-rules=MAP ${PLAIN_HOST} 127.0.0.1`],
};
