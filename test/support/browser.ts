import { findProgram } from './programs.ts';

/** Options for Playwright's `launch`: the system's Chromium if there is one, else Playwright's own. */
export const chromiumOptions = {
  executablePath: process.env.CHROMIUM ?? findProgram('chromium', 'chromium-browser', 'google-chrome'),
  args: ['--disable-gpu', '--disable-quic'],
};
