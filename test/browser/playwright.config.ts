import { defineConfig } from '@playwright/test';
import { chromiumOptions } from '../support/browser.ts';

export default defineConfig({
  testMatch: '*.spec.ts',
  outputDir: '../../test-results',
  reporter: 'list',
  forbidOnly: Boolean(process.env.CI),
  workers: process.env.CI ? 2 : 1,
  timeout: 90_000,
  expect: { timeout: 20_000 },
  use: { launchOptions: chromiumOptions, viewport: { width: 1280, height: 860 } },
});
