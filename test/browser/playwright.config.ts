import { defineConfig } from '@playwright/test';
import { chromiumOptions } from '../support/browser.ts';

export default defineConfig({
  testMatch: '*.spec.ts',
  outputDir: '../../test-results',
  reporter: 'list',
  forbidOnly: Boolean(process.env.CI),
  workers: process.env.CI ? 2 : 1,
  // Backstops only: tests wait for events.
  timeout: 180_000,
  expect: { timeout: 30_000 },
  use: { launchOptions: chromiumOptions, viewport: { width: 1280, height: 860 } },
});
