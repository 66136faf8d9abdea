import { findProgram } from './programs.ts';

/** A name for loopback under which a page is not a secure context. */
export const PLAIN_HOST = 'gateway.test';

/**
 * Headless, each window would still load the address bar's pop-ups, at a second of processor time. This
 * list replaces Playwright's own, so it repeats what matters of that.
 */
const UNWANTED_FEATURES = [
  'WebUIOmniboxPopup',
  'WebUIOmniboxAimPopup',
  'DestroyProfileOnBrowserClose',
  'HttpsUpgrades',
  'HttpsFirstBalancedModeAutoEnable',
  'MediaRouter',
  'NetworkTimeServiceQuerying',
  'OptimizationHints',
  'PaintHolding',
  'PreconnectToSearch',
  'AimEnabled',
];

/** Options for Playwright's `launch`: the system's Chromium if there is one, else Playwright's own. */
export const chromiumOptions = {
  executablePath: process.env.CHROMIUM ?? findProgram('chromium', 'chromium-browser', 'google-chrome'),
  args: [
    '--disable-gpu',
    '--disable-quic',
    `--disable-features=${UNWANTED_FEATURES}`,
    `--host-resolver-rules=MAP ${PLAIN_HOST} 127.0.0.1`,
  ],
};
